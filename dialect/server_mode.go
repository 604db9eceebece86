package dialect

import "github.com/sproc/sproc/internal/value"

// The flags of sql_mode that only some servers have.
var (
	// mariaDBMeanings change what a statement means, so they cannot be left out.
	mariaDBMeanings = flags("EMPTY_STRING_IS_NULL,SIMULTANEOUS_ASSIGNMENT")
	// These change nothing that we send, beyond the other flags that they stand for.
	mariaDBModes = flags("IGNORE_BAD_TABLE_OPTIONS")
	legacyModes  = flags("NO_AUTO_CREATE_USER,NO_KEY_OPTIONS,NO_TABLE_OPTIONS,NO_FIELD_OPTIONS,POSTGRESQL,ORACLE,MSSQL,DB2,MAXDB,MYSQL323,MYSQL40") &^
		(value.ModePipesAsConcat | value.ModeANSIQuotes | value.ModeIgnoreSpace | value.ModeHighNotPrecedence | mariaDBMeanings)
	ansi = flags("ANSI") &^ (value.ModePipesAsConcat | value.ModeANSIQuotes | value.ModeIgnoreSpace | value.ModeRealAsFloat)
)

func flags(names string) value.Mode {
	m, _ := value.ParseMode(names) // the names are constants
	return m
}

// KnownMode returns the flags of m that the server has.
func (s Server) KnownMode(m value.Mode) value.Mode {
	m = m.Under(value.MariaDB).Collating(value.DefaultCollation)
	if !s.Has(MariaDBModes) {
		if m &^= mariaDBModes | mariaDBMeanings; !m.Has(value.ModeOnlyFullGroupBy) {
			m &^= ansi // on MySQL it would turn that on
		}
	}
	if s.Has(FewerModes) {
		m &^= legacyModes
	}
	if !s.Has(RoundingMode) {
		m &^= value.ModeTimeRoundFractional
	}
	if !s.Has(TruncatingMode) {
		m &^= value.ModeTimeTruncateFractional
	}
	return m
}

// Mode returns the sql_mode under which the server does what m asks, as far as
// [Server.FollowsFractions] says. It is error 1235 if there is none.
func (s Server) Mode(m value.Mode) (value.Mode, error) {
	if lacking := m & mariaDBMeanings; lacking != 0 && !s.Has(MariaDBModes) {
		return 0, s.Refuse("sql_mode " + lacking.String())
	}
	if m.Rules().FunctionalDependence && !s.Rules().FunctionalDependence {
		m &^= value.ModeOnlyFullGroupBy // the server would refuse too much, so the translator checks
	}
	fractions := value.ModeTimeTruncateFractional
	if m.RoundsFractions() {
		fractions = value.ModeTimeRoundFractional
	}
	return s.KnownMode(m&^(value.ModeTimeRoundFractional|value.ModeTimeTruncateFractional) | fractions), nil
}

// FollowsFractions reports whether the server can be told to round or cut the digits
// of a second as m does.
func (s Server) FollowsFractions(m value.Mode) bool {
	return m.RoundsFractions() == s.Rules().RoundsFractions || s.Has(RoundingMode) || s.Has(TruncatingMode)
}
