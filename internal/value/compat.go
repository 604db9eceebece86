package value

import (
	"fmt"
	"strings"
)

// A Compat is the server whose answers a program gets, where the two differ.
type Compat uint8

// The choices. Programs that were stored without one have the first.
const (
	MariaDB Compat = iota // 10.11
	MySQL8                // 8.4
)

// Rules are all that differs between the servers. Code consults the rule that it
// depends on, and never asks which server it follows.
type Rules struct {
	// Name is the value of sproc_compat.
	Name string
	// Version is what VERSION() gives off a MySQL server. Tools read information_schema
	// by it. From MariaDB 10.5 on they would also write RETURNING, which we do not translate.
	Version string
	// DefaultMode is the sql_mode of a new session, and UnknownModes are those that
	// the server does not have.
	DefaultMode, UnknownModes Mode
	// WithANSI has the flags that the mode ANSI turns on here, beyond those of both servers.
	WithANSI Mode
	// CommentVersion is the latest version whose comments, /*!NNNNN … */, run.
	CommentVersion int
	// MariaDBComments is set if /*M! … */ runs, and comments for MySQL 5.7 and later do not.
	MariaDBComments bool

	// Collation is the default one of utf8mb4. See [DefaultCollation].
	Collation Collation
	// ICURegexps is set if regular expressions are ICU's, and not PCRE's.
	ICURegexps bool
	// BitsOfBytes is set if bit operations take binary strings byte by byte.
	BitsOfBytes bool
	// QuotedHexIsNumber is set if X'10' counts as the number 16, as 0x10 does.
	QuotedHexIsNumber bool
	// MySQLStrings is set if functions of strings treat bad and empty arguments as MySQL's have
	// since 5.7: which of them warn, where LOCATE finds empty text, and what is not UTF-8 being NULL.
	MySQLStrings bool
	// StrictCuts is set if strict mode makes an error of a cast that cuts text short.
	StrictCuts bool
	// EmptyPadding is set if LPAD and RPAD give empty text, and not NULL, with nothing to pad with.
	EmptyPadding bool
	// NullAddresses is set if IS_IPV4 and its kin are NULL for NULL, and not 0.
	NullAddresses bool
	// MySQLFunctions is set if the functions that only MySQL has are built in, and those that
	// only MariaDB has are not.
	MySQLFunctions bool

	// RoundsFractions is set if digits of a second that a type lacks are rounded, unless
	// sql_mode says otherwise. See [Mode.RoundsFractions].
	RoundsFractions bool
	// LongEpoch is set if the epoch functions and CONVERT_TZ reach the year 3001, and
	// UNIX_TIMESTAMP gives 0 for a time that they do not reach.
	LongEpoch bool
	// ZoneOffsets is set if the text of a DATETIME may end in an offset from UTC.
	ZoneOffsets bool
	// ChecksComparedDates is set if it is an error to compare a date with constant text that is none.
	ChecksComparedDates bool
	// ChecksDateArguments is set if STR_TO_DATE refuses a day beyond its month, and the
	// functions of periods a month beyond its year.
	ChecksDateArguments bool
	// ZeroDateIsNoText is set if NO_ZERO_DATE applies to all text that a function reads
	// as a date, and NO_ZERO_IN_DATE to none.
	ZeroDateIsNoText bool
	// SpansAreTimes is set if functions take a length of time as a TIME, which has hours
	// but no days and ends at 838:59:59.
	SpansAreTimes bool
	// PlainSeconds is set if TIME_TO_SEC drops the fraction of a second, date arithmetic on
	// text gives six digits of it or none, and ROUND takes a time for a number.
	PlainSeconds bool
	// NullTimestampIsNow is set if NULL puts the time in a TIMESTAMP NOT NULL column.
	NullTimestampIsNow bool

	// MaxScale is the most digits that a computed DECIMAL shows after the point.
	MaxScale int
	// ComparesCarriedDigits is set if a quotient is compared with the digits that it does not show.
	ComparesCarriedDigits bool
	// NegativeZero is set if the remainder of a negative DECIMAL can be one.
	NegativeZero bool
	// ExtremesAsText is set if GREATEST and LEAST compare a mix of numbers and text as text.
	ExtremesAsText bool
	// ChoicesShowBranch is set if what reads IF or CASE reads the branch taken. Its text then has
	// the digits of that branch and not of the widest, and an ENUM counts by its position.
	ChoicesShowBranch bool
	// TextIsDouble is set if an integer and text are compared as DOUBLEs, and not exactly.
	TextIsDouble bool
	// ReadsBigints is set if a bit operator or a cast to UNSIGNED takes what is no integer as a
	// cast to SIGNED does, and if a computed DOUBLE that is beyond BIGINT is an error there.
	ReadsBigints bool
	// SignedZeroText is set if the text of a DOUBLE that is a negative zero has its sign.
	SignedZeroText bool
	// ExactPositions is set if arithmetic takes an ENUM or SET for an integer, and not for a DOUBLE.
	ExactPositions bool

	// LiteralBlobDefaults is set if a TEXT, BLOB or JSON column may have a default that is not in parentheses.
	LiteralBlobDefaults bool

	// Documents is set if JSON is a type, with the attribute [Document], and not a kind of text.
	Documents bool

	// MySQLErrors is set if conditions have MySQL's numbers, SQLSTATEs and messages.
	MySQLErrors bool
	// IgnoresChecksOfOneRow is set if INSERT IGNORE skips a row that fails a check even if it has no other.
	IgnoresChecksOfOneRow bool
	// StatementsClearDiagnostics is set if every statement but a diagnostic one starts with
	// no conditions. Otherwise only those do that use a table or raise one.
	StatementsClearDiagnostics bool
	// ResignalRewrites is set if a later RESIGNAL in the same handler starts from the warning as
	// an earlier one has changed it, and not as it was caught.
	ResignalRewrites bool
	// UnpreparedDiagnostics is set if PREPARE refuses the statements that read the diagnostics area.
	UnpreparedDiagnostics bool
	// DeclarationsEscapeHandlers is set if a condition that a declaration raises is not handled
	// at all when a handler of its own block matches it.
	DeclarationsEscapeHandlers bool
	// MaxMessageText is the most characters that SIGNAL takes as MESSAGE_TEXT.
	MaxMessageText int
	// MaxErrno is the greatest number that SIGNAL takes as MYSQL_ERRNO.
	MaxErrno int64
	// MaxConditions is the default of max_error_count: a statement's later conditions are only counted.
	MaxConditions int
	// CutsDiagnostics is set if GET DIAGNOSTICS cuts text that its variable has no room for, even in strict mode.
	CutsDiagnostics bool
	// LateNames is set if a name in an expression that is no variable fails when it is computed, and not at CREATE.
	LateNames bool

	// FunctionalDependence is set if ONLY_FULL_GROUP_BY allows a column that the keys
	// determine, and holds ORDER BY to the rule too.
	FunctionalDependence bool
	// SortsGroups is set if GROUP BY implies an order.
	SortsGroups bool
	// RecursionFails is set if a recursive WITH that reaches its limit is an error, and is not cut short.
	RecursionFails bool
	// MaxGroupConcat is the default of group_concat_max_len.
	MaxGroupConcat int64
	// MySQLVariables is set if the system variables that only MySQL has can be read and set.
	MySQLVariables bool
	// DataDictionary is set if information_schema and SHOW have MySQL 8's columns and spellings.
	DataDictionary bool
}

var rules = [...]Rules{
	MariaDB: {
		Name:            "mariadb",
		Version:         "10.4.0-MariaDB-sproc",
		DefaultMode:     DefaultMode,
		CommentVersion:  101199,
		MariaDBComments: true,
		Collation:       GeneralCI,

		NullTimestampIsNow:  true,
		MaxScale:            MaxScale,
		NegativeZero:        true,
		ExactPositions:      true,
		MaxMessageText:      512,
		MaxErrno:            65534,
		MaxConditions:       64,
		LiteralBlobDefaults: true,
		SortsGroups:         true,
		MaxGroupConcat:      1 << 20,
	},
	MySQL8: {
		Name:    "mysql8",
		Version: "8.4.0-sproc",
		DefaultMode: modeMySQL8 | ModeOnlyFullGroupBy | ModeStrictTransTables | ModeNoZeroInDate | ModeNoZeroDate |
			ModeErrorForDivisionByZero | modeNoEngineSubstitution,
		UnknownModes:   modeNoAutoCreateUser,
		WithANSI:       ModeOnlyFullGroupBy,
		CommentVersion: 80499,

		Collation:         uca0900CI,
		ICURegexps:        true,
		BitsOfBytes:       true,
		QuotedHexIsNumber: true,
		MySQLStrings:      true,
		StrictCuts:        true,
		EmptyPadding:      true,
		NullAddresses:     true,
		MySQLFunctions:    true,

		RoundsFractions:     true,
		LongEpoch:           true,
		ZoneOffsets:         true,
		ChecksComparedDates: true,
		ChecksDateArguments: true,
		ZeroDateIsNoText:    true,
		SpansAreTimes:       true,
		PlainSeconds:        true,

		MaxScale:              30,
		ComparesCarriedDigits: true,
		ExtremesAsText:        true,
		ChoicesShowBranch:     true,
		TextIsDouble:          true,
		ReadsBigints:          true,
		SignedZeroText:        true,

		Documents: true,

		MySQLErrors:                true,
		IgnoresChecksOfOneRow:      true,
		StatementsClearDiagnostics: true,
		ResignalRewrites:           true,
		UnpreparedDiagnostics:      true,
		DeclarationsEscapeHandlers: true,
		MaxMessageText:             128,
		MaxErrno:                   65535,
		MaxConditions:              1024,
		CutsDiagnostics:            true,
		LateNames:                  true,

		FunctionalDependence: true,
		RecursionFails:       true,
		MaxGroupConcat:       1024,
		MySQLVariables:       true,
		DataDictionary:       true,
	},
}

// Rules returns how c's server behaves.
func (c Compat) Rules() *Rules { return &rules[c] }

func (c Compat) String() string { return c.Rules().Name }

// ParseCompat reads a value of sproc_compat, in any case.
func ParseCompat(name string) (Compat, bool) {
	for c := range rules {
		if strings.EqualFold(name, rules[c].Name) {
			return Compat(c), true
		}
	}
	return MariaDB, false
}

// CompatOf returns the choice that suits a server, given its VERSION().
func CompatOf(version string) Compat {
	if strings.Contains(version, "MariaDB") {
		return MariaDB
	}
	return MySQL8
}

// modeMySQL8 is no flag of sql_mode. It lets the choice travel wherever the mode does.
const modeMySQL8 Mode = 1 << 63

// Compat returns the choice that m carries.
func (m Mode) Compat() Compat { return Compat(m / modeMySQL8) }

// Rules returns those of m's choice.
func (m Mode) Rules() *Rules { return m.Compat().Rules() }

// Under returns m with another choice.
func (m Mode) Under(c Compat) Mode {
	return (m&^modeMySQL8&^c.Rules().UnknownModes | Mode(c)*modeMySQL8).Collating(m.OwnCollation())
}

// ParseMode is the function of that name, for a mode that carries c.
func (c Compat) ParseMode(s string) (Mode, error) {
	mode, err := ParseMode(s)
	if mode.Has(modeANSI) {
		mode |= c.Rules().WithANSI
	}
	return mode.Under(c), err
}

// ParseSettings undoes [Mode.String] and [Mode.CollationName] for a mode that carries c.
func (c Compat) ParseSettings(flags, collation string) (Mode, error) {
	mode, err := c.ParseMode(flags)
	if err != nil || collation == "" {
		return mode, err
	}
	own, err := ParseCollation(collation)
	return mode.Collating(own), err
}

// MarshalText implements [encoding.TextMarshaler].
func (c Compat) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Compat) UnmarshalText(text []byte) error {
	var ok bool
	if *c, ok = ParseCompat(string(text)); !ok {
		return fmt.Errorf("want mysql8 or mariadb, not %q", text)
	}
	return nil
}
