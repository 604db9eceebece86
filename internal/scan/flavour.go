package scan

// A Flavour is one database's rules for writing SQL: its quotes, comments and
// placeholders, and the few points of grammar that matter to code which skims a
// statement without parsing it. Other packages should ask for the property that
// they depend on, and not compare flavours.
type Flavour uint8

// The flavours.
const (
	MySQL    Flavour = iota // ? placeholders, backticks, # and version comments
	Postgres                // $1 placeholders, dollar quotes, E'…', nested comments
	SQLite                  // ?, ?1, :a, @a and $a placeholders, [a] and backticks
	Standard                // ? and $1 placeholders, "a" and '…' only
)

// HasBackticks reports whether backticks quote a name.
func (f Flavour) HasBackticks() bool { return f != Postgres }

// FoldsNames reports whether an unquoted name stands for its lower-case form.
func (f Flavour) FoldsNames() bool { return f == Postgres }

// HasOnlyKeyword reports whether ONLY before the name of a table is a keyword.
func (f Flavour) HasOnlyKeyword() bool { return f == Postgres }

// HasMultiTableWrites reports whether one UPDATE or DELETE can change every
// table of a join.
func (f Flavour) HasMultiTableWrites() bool { return f == MySQL }

// HasSessionCommands reports whether the database has the statements that
// stored programs use to manage their session: SET of system variables, SIGNAL,
// GET DIAGNOSTICS, SHOW WARNINGS, PREPARE … FROM and the like.
func (f Flavour) HasSessionCommands() bool { return f == MySQL }

// HasPostgresRoutines reports whether CREATE FUNCTION and CREATE PROCEDURE may
// be in PostgreSQL's syntax, with a quoted body or one in standard SQL.
func (f Flavour) HasPostgresRoutines() bool { return f == Postgres || f == Standard }

// A TriggerBody is the form that the body of a database's own trigger has.
type TriggerBody uint8

// The forms of a trigger's body.
const (
	ProgramBody   TriggerBody = iota // any statement of a stored program
	StatementList                    // BEGIN, plain SQL statements, END
	FunctionCall                     // EXECUTE FUNCTION name()
)

// TriggerBody returns the form of body that the database's CREATE TRIGGER takes.
func (f Flavour) TriggerBody() TriggerBody {
	switch f {
	case MySQL:
		return ProgramBody
	case SQLite:
		return StatementList
	default:
		return FunctionCall
	}
}
