package dialect

// TimeForms says how a date or datetime column may differ from MySQL's text, on
// a backend that has no such types and stores whatever a client gives it.
type TimeForms uint8

// The ways to differ.
const (
	// MixedTimes is set if the column may hold other spellings, such as those in
	// which the wrapped driver stores a time.Time, with any offset from UTC.
	MixedTimes TimeForms = 1 << iota
	// NumericTimes is set if a number in the column counts from the Unix epoch.
	NumericTimes
	// FormattedTimes is set if we must write it as the wrapped driver would.
	FormattedTimes
	// ClientDefault is set if the backend's default of the current time would be
	// in the wrong zone or form, so that the client must supply it.
	ClientDefault
	// UTCDefault is set if that default is in UTC, whatever the session's zone is.
	UTCDefault
)

// A Narrower is a [Speller] that reads some columns through a conversion, which
// no index serves, but can confine a search to a range of what they store.
type Narrower interface {
	// Narrow returns a condition on column's [Operand.Raw] that holds wherever
	// its value lies between low and high. Either may be nil, for no bound. They
	// have the column's kind, and may be repeated.
	Narrow(column Operand, c *Column, low, high *Operand) string
}
