package dialect

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A Server is what a MySQL-protocol server says that it is. Code asks it for the
// one [Capability] or rule that it depends on, and never for a product or version.
//
// A compatible server, such as TiDB, is taken for the MySQL that it claims to be.
// The zero Server stands for a backend of another kind.
type Server struct {
	compat  value.Compat
	version int // as in a version comment: 80017 is 8.0.17
}

// A Capability is a part of MySQL's SQL that some accepted server lacks.
type Capability uint8

// The capabilities: of syntax, of sessions, and of functions.
const (
	With Capability = iota
	WithBeforeWrites
	Windows
	LagDefault
	DeleteAlias
	Lateral
	DerivedColumnNames
	TableValues
	ValuesAsQuery
	IntersectExcept
	IntersectExceptAll
	ForShare
	LockOf
	NoWait
	SkipLocked
	CastToDouble
	CastToFloat
	CastToYear
	Checks
	ExpressionDefaults
	FunctionalIndexes
	InvisibleColumns
	IgnoredIndexes
	RequiredInvisibleColumns
	RequiredGeneratedColumns
	Encryption
	Collations0900
	CastCollation
	JSONType
	AggregateClauses
	LeadingParenthesis
	Returning

	TransactionVariables
	InTransactionVariable
	QuotedDefaults
	LiveWarningCount
	DerivedParameterTypes
	SetStatement
	MariaDBModes
	FewerModes
	RoundingMode
	TruncatingMode

	AnyValue
	Grouping
	BinaryUUIDs
	FormatBytes
	RegexpFunctions
	JSONAggregates
	JSONValue
	JSONValueClauses
	JSONTable
	JSONOverlaps
	JSONSchemaValid
	MemberOf
)

// The versions that stand for a whole product.
const (
	always = 0
	never  = math.MaxInt
	newest = never - 1
)

// capabilities has the name of each in a message, and the first version that has it.
var capabilities = [...]struct {
	name           string
	mysql, mariadb int
}{
	With:                     {"WITH", 80001, always},
	WithBeforeWrites:         {"WITH before UPDATE or DELETE", 80001, never},
	Windows:                  {"a window function", 80002, always},
	DeleteAlias:              {"an alias in a DELETE with ORDER BY or LIMIT", 80016, 110600},
	LagDefault:               {"a default in LAG() or LEAD()", 80002, never},
	Lateral:                  {"LATERAL", 80014, never},
	DerivedColumnNames:       {"a list of names for a derived table's columns", 80001, 110701},
	TableValues:              {"VALUES ROW or TABLE", 80019, never},
	ValuesAsQuery:            {"VALUES without ROW", never, 100303},
	IntersectExcept:          {"INTERSECT or EXCEPT", 80031, always},
	IntersectExceptAll:       {"INTERSECT ALL or EXCEPT ALL", 80031, 100500},
	ForShare:                 {"FOR SHARE", 80001, never},
	LockOf:                   {"a locking clause with OF", 80001, never},
	NoWait:                   {"NOWAIT", 80001, always},
	SkipLocked:               {"SKIP LOCKED", 80001, 100600},
	CastToDouble:             {"CAST to DOUBLE", 80017, always},
	CastToFloat:              {"CAST to FLOAT", 80017, 100405},
	CastToYear:               {"CAST to YEAR", 80022, never},
	Checks:                   {"a CHECK constraint", 80016, always},
	ExpressionDefaults:       {"an expression as a default", 80013, always},
	FunctionalIndexes:        {"an index on an expression", 80013, never},
	InvisibleColumns:         {"an invisible column", 80023, 100303},
	IgnoredIndexes:           {"hiding an index", never, 100600},
	RequiredInvisibleColumns: {"an invisible column that is NOT NULL and has no default", 80023, never},
	RequiredGeneratedColumns: {"NOT NULL on a generated column", always, never},
	Encryption:               {"the options ENCRYPTION and COMPRESSION", 50711, never},
	Collations0900:           {"a 0900 collation", 80001, 101002},
	CastCollation:            {"COLLATE within CAST", never, 101002},
	JSONType:                 {"the type JSON", always, never},
	AggregateClauses:         {"GROUP_CONCAT() with LIMIT, or JSON_ARRAYAGG() with a clause,", never, always},
	LeadingParenthesis:       {"a union in a subquery that starts with a parenthesis", 80001, 100400},
	Returning:                {"RETURNING", never, 100500},

	TransactionVariables:  {"@@transaction_isolation", 50720, 110101},
	QuotedDefaults:        {"a COLUMN_DEFAULT that is spelled as SQL", never, always},
	InTransactionVariable: {"@@in_transaction", never, always},
	LiveWarningCount:      {"@@warning_count of the statement that reads it", never, always},
	DerivedParameterTypes: {"a parameter that takes its type from its place", 80022, never},
	SetStatement:          {"SET STATEMENT", never, always},
	MariaDBModes:          {"MariaDB's own flags of sql_mode", never, always},
	FewerModes:            {"a sql_mode without NO_AUTO_CREATE_USER and the names of other vendors", 80011, never},
	RoundingMode:          {"sql_mode TIME_ROUND_FRACTIONAL", never, 100401},
	TruncatingMode:        {"sql_mode TIME_TRUNCATE_FRACTIONAL", 80001, never},

	AnyValue:         {"ANY_VALUE()", always, never},
	BinaryUUIDs:      {"UUID_TO_BIN(), BIN_TO_UUID() or IS_UUID()", 80000, never},
	Grouping:         {"GROUPING()", 80001, never},
	FormatBytes:      {"FORMAT_BYTES() or FORMAT_PICO_TIME()", 80016, never},
	RegexpFunctions:  {"REGEXP_INSTR(), REGEXP_REPLACE() or REGEXP_SUBSTR()", 80004, always},
	JSONAggregates:   {"JSON_ARRAYAGG() or JSON_OBJECTAGG()", 50722, 100500},
	JSONValue:        {"JSON_VALUE()", 80021, always},
	JSONValueClauses: {"a clause of JSON_VALUE()", 80021, never},
	JSONTable:        {"JSON_TABLE", 80004, 100600},
	JSONOverlaps:     {"JSON_OVERLAPS()", 80017, 100900},
	JSONSchemaValid:  {"JSON_SCHEMA_VALID()", 80017, 110100},
	MemberOf:         {"MEMBER OF", 80017, never},
}

func (c Capability) String() string { return capabilities[c].name }

// oldest has the first release of each product that is accepted.
var oldest = [...]Server{
	value.MariaDB: {value.MariaDB, 100307},
	value.MySQL8:  {value.MySQL8, 50709},
}

// ParseServer reads what a server gives as VERSION(). A server that is too old is
// error 1235. One that hides its version is taken for the newest.
func ParseServer(version string) (Server, error) {
	s := Server{compat: value.CompatOf(version), version: newest}
	if s.compat == value.MariaDB {
		version = strings.TrimPrefix(version, "5.5.5-") // a proxy may repeat what the handshake has for old clients
	}
	var major, minor, patch int
	if n, _ := fmt.Sscanf(version, "%d.%d.%d", &major, &minor, &patch); n >= 2 {
		s.version = major*10000 + min(minor, 99)*100 + min(patch, 99)
	}
	if need := oldest[s.compat]; s.version < need.version {
		return Server{}, TooOld(s.String(), need.String())
	}
	return s, nil
}

// ServerOf returns the server of a connection whose [Settings.Session] has succeeded.
func ServerOf(c Conn) Server {
	if server, ok := c.(VariableServer); ok {
		return server.Server()
	}
	return Server{}
}

// TooOld returns the error for a server whose version is before the one needed.
func TooOld(server, needed string) error {
	return sqlerr.NotSupported.Saying("The server is " + server + ", which is too old: sproc needs " + needed + " or later")
}

func (s Server) String() string {
	name := [...]string{value.MariaDB: "MariaDB", value.MySQL8: "MySQL"}[s.compat]
	if s.version == newest {
		return name
	}
	return fmt.Sprintf("%s %d.%d.%d", name, s.version/10000, s.version/100%100, s.version%100)
}

// Has reports whether the server's SQL has c.
func (s Server) Has(c Capability) bool {
	if s.compat == value.MariaDB {
		return s.version >= capabilities[c].mariadb
	}
	return s.version >= capabilities[c].mysql
}

// Need returns error 1235 if the server's SQL lacks c.
func (s Server) Need(c Capability) error {
	if s.Has(c) {
		return nil
	}
	return s.Refuse(c.String())
}

// Refuse returns error 1235 for a construct that this server cannot be made to run.
func (s Server) Refuse(construct string) error {
	return sqlerr.NotSupported.New(construct + " on " + s.String())
}

// Collation returns the server's name for a collation, or error 1235 if it has no equal.
func (s Server) Collation(c value.Collation) (string, error) {
	switch {
	case !c.Is0900():
		return c.String(), nil
	case s.compat == value.MariaDB:
		return c.InMariaDB(), s.Need(Collations0900)
	default:
		return c.String(), s.Need(Collations0900)
	}
}

// LiteralCollation returns the collation of literals in a mode.
func (s Server) LiteralCollation(m value.Mode) value.Collation {
	return cmp.Or(m.OwnCollation(), s.DefaultCollation(m))
}

// DefaultCollation returns the collation of new tables in a mode. A server
// that has no 0900 collation keeps to its own.
func (s Server) DefaultCollation(m value.Mode) value.Collation {
	if c := m.Rules().Collation; !c.Is0900() || s.Has(Collations0900) {
		return c
	}
	return s.Rules().Collation
}

// Compat returns the choice of sproc_compat that is nearest to the server.
func (s Server) Compat() value.Compat { return s.compat }

// Rules returns those by which the server itself computes. Where one differs from that
// of a statement's mode, the statement must be respelled, computed by the client or refused.
func (s Server) Rules() *value.Rules {
	if s.compat == value.MySQL8 && s.version < 80000 {
		return &mysql57
	}
	return s.compat.Rules()
}

// mysql57 is MySQL 8's rules without those that came with 8.0.
var mysql57 = func() value.Rules {
	r := *value.MySQL8.Rules()
	r.CommentVersion = 50799
	r.Collation, r.ICURegexps, r.BitsOfBytes, r.EmptyPadding, r.NullAddresses = value.GeneralCI, false, false, false, false
	r.LongEpoch, r.ZoneOffsets, r.ChecksComparedDates, r.ChecksDateArguments, r.NullTimestampIsNow = false, false, false, false, true
	r.MaxConditions = 64
	r.ExtremesAsText, r.SortsGroups, r.DataDictionary = false, true, false
	return r
}()

// UnequalBytes stands in an expression that overflows in order to raise error 3513, on a
// server that does not have that error.
const UnequalBytes = "sproc:3513"

// TextCut is the same for the error of a cast that cuts text short.
const TextCut = "sproc:1292"

// refusalMark precedes the name of a construct in such an expression, which is then error 1235.
const refusalMark = "sproc:1235:"

// Refusal returns what stands in an expression that overflows in order to refuse a construct.
func Refusal(construct string) string { return refusalMark + construct + ";" }

// Refused returns the construct of a [Refusal] that the server quotes in a message.
func Refused(message string) (construct string, found bool) {
	_, rest, found := strings.Cut(message, refusalMark)
	construct, _, _ = strings.Cut(rest, ";")
	return construct, found
}
