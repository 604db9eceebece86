package syntax

import "github.com/sproc/sproc/internal/tree"

// The statements in this file, and those that define stored programs, are
// commands: each compiles to one instruction that carries the node itself.
// Names of prepared statements and descriptors are as written and ignore case.

// A Call is CALL name [(args)].
type Call struct {
	Span
	Name tree.Name
	Args []tree.Expr
}

// A Do is DO expr, ….
type Do struct {
	Span
	Exprs []tree.Expr
}

// A Use is USE schema.
type Use struct {
	Span
	Schema string
}

// A TxAction is what a [Transaction] does.
type TxAction uint8

// The actions.
const (
	Begin TxAction = iota
	Commit
	Rollback
	Savepoint
	RollbackTo
	Release
)

// A Transaction is a statement that controls transactions or savepoints.
type Transaction struct {
	Span
	Action              TxAction
	Savepoint           string
	ReadOnly, ReadWrite bool // of Begin
	Snapshot            bool // WITH CONSISTENT SNAPSHOT
	Chain, Disconnect   bool // AND CHAIN and RELEASE, of Commit and Rollback
}

// An Item pairs the upper-case name of a diagnostics or descriptor item with
// its value (in SIGNAL) or its target (in GET).
type Item struct {
	Name string
	Expr tree.Expr
}

// A Signal is SIGNAL or RESIGNAL. Condition.State is empty for a RESIGNAL that
// names no condition.
type Signal struct {
	Span
	Resignal  bool
	Condition Condition
	Items     []Item
}

// A GetDiagnostics is GET [CURRENT|STACKED] DIAGNOSTICS. Without a Condition
// its items are NUMBER and ROW_COUNT.
type GetDiagnostics struct {
	Span
	Stacked   bool
	Condition tree.Expr
	Items     []Item
}

// A ShowConditions is SHOW [COUNT(*)] WARNINGS|ERRORS [LIMIT …].
type ShowConditions struct {
	Span
	ErrorsOnly, Count bool
	Limit             *tree.Limit
}

// A Prepare is PREPARE name FROM text.
type Prepare struct {
	Span
	Name string
	Text tree.Expr
}

// An Execute is EXECUTE name or, if Immediate is set, EXECUTE IMMEDIATE text.
type Execute struct {
	Span
	Name      string
	Immediate tree.Expr
	Using     []tree.Expr
}

// A Deallocate is DEALLOCATE PREPARE or DROP PREPARE.
type Deallocate struct {
	Span
	Name string
}

// A Descriptor is ALLOCATE DESCRIPTOR or DEALLOCATE DESCRIPTOR.
type Descriptor struct {
	Span
	Name       string
	Deallocate bool
}

// A DescribeOutput is DESCRIBE OUTPUT source USING DESCRIPTOR descriptor.
type DescribeOutput struct {
	Span
	Source, Descriptor string
	// Cursor is the index of the cursor that Source names, or -1 if it names a
	// prepared statement. The compiler sets it.
	Cursor int
}

// A GetDescriptor is GET DESCRIPTOR name [VALUE n] target = item, …. Without a
// Value the only item is COUNT, which CARDINALITY also spells; with one, the
// items are NAME, TYPE, LENGTH, PRECISION, SCALE, NULLABLE and DATA.
type GetDescriptor struct {
	Span
	Name  string
	Value tree.Expr
	Items []Item
}

// A Subject is what a [Show] lists.
type Subject uint8

// The subjects, with the fields of [Show] that each reads.
const (
	ShowCreate      Subject = iota // Kind, Name
	ShowCode                       // Kind, Name
	ShowGrants                     // Kind, Name
	ShowStatus                     // Kind: PROCEDURE|FUNCTION STATUS, TRIGGERS or EVENTS; Name.Schema
	ShowTables                     // Full, Name.Schema
	ShowColumns                    // Full, Name; also DESCRIBE
	ShowIndex                      // Name
	ShowDatabases                  //
	ShowVariables                  // Global
	ShowCreateTable                // Name; only a server can answer it
)

// A Show is a SHOW statement that the client can answer. Like and Where may be nil.
type Show struct {
	Span
	Subject      Subject
	Kind         Kind
	Name         tree.Name
	Full, Global bool
	Like, Where  tree.Expr
	// Foreign is the statement as text, for a backend that answers it itself. It is
	// set for ShowTables and the subjects after it.
	Foreign *tree.Foreign
}
