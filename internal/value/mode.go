package value

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A Mode is a set of sql_mode flags. It also carries a [Compat], and the collation of literals.
type Mode uint64

// The flags, in the order in which MariaDB lists them.
const (
	ModeRealAsFloat Mode = 1 << iota
	ModePipesAsConcat
	ModeANSIQuotes
	ModeIgnoreSpace
	modeIgnoreBadTableOptions
	ModeOnlyFullGroupBy
	ModeNoUnsignedSubtraction
	modeNoDirInCreate
	modePostgreSQL
	ModeOracle
	modeMSSQL
	modeDB2
	modeMaxDB
	modeNoKeyOptions
	modeNoTableOptions
	modeNoFieldOptions
	modeMySQL323
	modeMySQL40
	modeANSI
	ModeNoAutoValueOnZero
	ModeNoBackslashEscapes
	ModeStrictTransTables
	ModeStrictAllTables
	ModeNoZeroInDate
	ModeNoZeroDate
	ModeAllowInvalidDates
	ModeErrorForDivisionByZero
	modeTraditional
	modeNoAutoCreateUser
	ModeHighNotPrecedence
	modeNoEngineSubstitution
	ModePadCharToFullLength
	ModeEmptyStringIsNull
	ModeSimultaneousAssignment
	ModeTimeRoundFractional
	ModeTimeTruncateFractional
)

// DefaultMode is the sql_mode of a new session that follows MariaDB.
const DefaultMode = ModeStrictTransTables | ModeErrorForDivisionByZero | modeNoAutoCreateUser | modeNoEngineSubstitution

var modeNames = strings.Fields(`REAL_AS_FLOAT PIPES_AS_CONCAT ANSI_QUOTES IGNORE_SPACE IGNORE_BAD_TABLE_OPTIONS
	ONLY_FULL_GROUP_BY NO_UNSIGNED_SUBTRACTION NO_DIR_IN_CREATE POSTGRESQL ORACLE MSSQL DB2 MAXDB NO_KEY_OPTIONS
	NO_TABLE_OPTIONS NO_FIELD_OPTIONS MYSQL323 MYSQL40 ANSI NO_AUTO_VALUE_ON_ZERO NO_BACKSLASH_ESCAPES
	STRICT_TRANS_TABLES STRICT_ALL_TABLES NO_ZERO_IN_DATE NO_ZERO_DATE ALLOW_INVALID_DATES
	ERROR_FOR_DIVISION_BY_ZERO TRADITIONAL NO_AUTO_CREATE_USER HIGH_NOT_PRECEDENCE NO_ENGINE_SUBSTITUTION
	PAD_CHAR_TO_FULL_LENGTH EMPTY_STRING_IS_NULL SIMULTANEOUS_ASSIGNMENT TIME_ROUND_FRACTIONAL
	TIME_TRUNCATE_FRACTIONAL`)

const (
	standardSyntax = ModePipesAsConcat | ModeANSIQuotes | ModeIgnoreSpace
	otherVendor    = standardSyntax | modeNoKeyOptions | modeNoTableOptions | modeNoFieldOptions
)

// implied lists what each combination mode turns on.
var implied = map[Mode]Mode{
	modeANSI:        standardSyntax | ModeRealAsFloat,
	modePostgreSQL:  otherVendor,
	ModeOracle:      otherVendor | modeNoAutoCreateUser | ModeSimultaneousAssignment,
	modeMSSQL:       otherVendor,
	modeDB2:         otherVendor,
	modeMaxDB:       otherVendor | modeNoAutoCreateUser,
	modeMySQL323:    ModeHighNotPrecedence,
	modeMySQL40:     ModeHighNotPrecedence,
	modeTraditional: DefaultMode | ModeStrictAllTables | ModeNoZeroInDate | ModeNoZeroDate,
}

// ParseMode reads a value of sql_mode: names separated by commas, in any case.
func ParseMode(s string) (Mode, error) {
	var mode Mode
	for name := range strings.SplitSeq(strings.TrimRight(s, " "), ",") {
		if name == "" {
			continue
		}
		i := slices.Index(modeNames, strings.ToUpper(name))
		if i < 0 {
			return 0, sqlerr.BadVariableValue.New("sql_mode", name)
		}
		mode |= 1<<i | implied[1<<i]
	}
	return mode, nil
}

// String returns m as @@sql_mode shows it.
func (m Mode) String() string {
	var names []string
	for i, name := range modeNames {
		if m.Has(1 << i) {
			names = append(names, name)
		}
	}
	return strings.Join(names, ",")
}

// Has reports whether any of flags is set.
func (m Mode) Has(flags Mode) bool { return m&flags != 0 }

// Strict reports whether storing a bad value is an error.
func (m Mode) Strict() bool { return m.Has(ModeStrictTransTables | ModeStrictAllTables) }

// These bits are no flags. They hold collation_connection, unless that is [Rules.Collation].
const (
	collationShift      = 56
	modeCollation  Mode = 0x1f << collationShift
)

// Collating returns m with another collation of literals.
func (m Mode) Collating(c Collation) Mode {
	if c == m.Rules().Collation {
		c = DefaultCollation
	}
	return m&^modeCollation | Mode(c)<<collationShift
}

// OwnCollation returns the collation of literals, or [DefaultCollation] if it is that of the rules.
func (m Mode) OwnCollation() Collation { return Collation(m & modeCollation >> collationShift) }

// Collation returns the collation of literals.
func (m Mode) Collation() Collation { return m.OwnCollation().InSchema(m) }

// CollationName returns MySQL's name for [Mode.OwnCollation], or "" if there is none.
func (m Mode) CollationName() string {
	if m.OwnCollation() == DefaultCollation {
		return ""
	}
	return m.OwnCollation().String()
}
