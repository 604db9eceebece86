package query

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
	"github.com/sproc/sproc/vm/internal/probe"
)

// maxFaults is how many different errors the lookups of a query tell apart.
const maxFaults = 32

// answers holds what the functions of a [probing] have given in one run.
//
// A call without effects may be made although the query will not reach it, so its error
// is kept as a fault, and raised only if a lookup stops at it.
type answers struct {
	*probing
	x   *execution
	env *eval.Env
	// tables are by function. Those for the rows of sequences come last.
	tables []*answerTable
	// count is how many keys have been answered for calls without effects, and made
	// counts each call with effects.
	count int
	made  map[madeCall]int
	// faults has the different errors. The lookups tell apart those from window on.
	faults  []error
	numbers map[string]int // their positions, by their text
	window  int
	// late, if set, spells a table's parameter in place of a placeholder. See [inquiry.inPhases].
	late func(function, param int) string
}

type answerTable struct {
	t      value.Type
	values map[string]value.Value
	faults map[string]int // positions in answers.faults
	// spelled is nil if the table has changed. It refers to params.
	spelled dialect.AnswerTable
	params  []value.Value
}

func (g *probing) newAnswers(x *execution, params []value.Value, builtins map[int]translate.Builtin) *answers {
	a := &answers{probing: g, x: x, made: map[madeCall]int{}, numbers: map[string]int{}}
	inputs := 0
	for i, f := range g.functions {
		a.table(i).t, inputs = f.compiled.Type, max(inputs, len(f.inputs))
	}
	a.env = x.newEnv(params[:g.first], inputs, builtins)
	return a
}

func (a *answers) table(function int) *answerTable {
	for len(a.tables) <= function {
		a.tables = append(a.tables, &answerTable{t: value.IntType, values: map[string]value.Value{}, faults: map[string]int{}})
	}
	return a.tables[function]
}

// types returns those of the functions, as far as their answers have shown them.
func (a *answers) types() []value.Type {
	types := make([]value.Type, len(a.functions))
	for i := range types {
		types[i] = a.tables[i].t
	}
	return types
}

func (a *answers) hasFaults() bool { return len(a.faults) > 0 }

// fault returns the error at which a lookup has stopped. If that is one of those which
// the lookups could not tell apart, it returns nil, and they will tell others apart.
func (a *answers) fault(number int) error {
	if i := a.window + number - 1; number <= maxFaults && i < len(a.faults) {
		return a.faults[i]
	}
	if a.window += maxFaults; a.window >= len(a.faults) {
		return errUnsettled
	}
	a.respell()
	return nil
}

// respell has each table spelled anew when it is next needed.
func (a *answers) respell() {
	for _, t := range a.tables {
		t.spelled = nil
	}
}

// unsent returns the parameters of a table if it has changed since it was last spelled.
func (a *answers) unsent(function int) []value.Value {
	if a.tables[function].spelled != nil {
		return nil
	}
	a.spelled(function)
	return a.tables[function].params
}

// fill answers those of some keys that are new, for a function without effects.
func (a *answers) fill(function int, keys []string) error {
	f, table, fresh := a.functions[function], a.table(function), map[string]bool{}
	keys = slices.DeleteFunc(keys, func(key string) bool {
		_, answered := table.values[key]
		_, failed := table.faults[key]
		known := answered || failed || fresh[key]
		fresh[key] = true
		return known
	})
	a.count += len(keys)
	for chunk := range slices.Chunk(keys, maxChunk) {
		rows := make([][]value.Value, len(chunk))
		for i, key := range chunk {
			var err error
			if rows[i], err = a.inputs(f, key); err != nil {
				return err
			}
		}
		a.x.announce(f.source, a.env.Args[:a.first], rows)
		if err := a.fillChunk(function, chunk, rows); err != nil {
			return err
		}
	}
	return nil
}

func (a *answers) fillChunk(function int, keys []string, rows [][]value.Value) error {
	x, f := a.x, a.functions[function]
	open := !x.transactionIs(dialect.Idle)
	mayAbort := x.errorWouldAbort() && has(f.source, func(call *tree.HostCall) bool { return call.Reads })
	for len(keys) > 0 {
		var failure error
		compute := func() error {
			for ; len(keys) > 0; keys, rows = keys[1:], rows[1:] {
				if failure = a.compute(function, keys[0], rows[0]); failure != nil {
					return failure
				}
			}
			return nil
		}
		var err error
		if mayAbort {
			err = x.host.Atomically(compute)
		} else {
			err = compute()
		}
		switch {
		case err == nil:
		case !errors.Is(err, failure) || !isFault(err) || open && x.transactionUnusable(err):
			return err
		default:
			a.noteFault(function, keys[0], err)
			keys, rows = keys[1:], rows[1:]
		}
	}
	return nil
}

// isFault reports whether an error belongs to one call, so that others can still be made.
func isFault(err error) bool {
	return sqlerr.As(err) != nil && !sqlerr.Fatal(err) && !sqlerr.Deadlock.Is(err) && !sqlerr.LockTimeout.Is(err)
}

func (a *answers) noteFault(function int, key string, err error) {
	i, known := a.numbers[err.Error()]
	if !known {
		i = len(a.faults)
		a.numbers[err.Error()], a.faults = i, append(a.faults, err)
	}
	table := a.table(function)
	table.faults[key], table.spelled = i, nil
}

// make makes a call that has effects.
func (a *answers) make(call madeCall) error {
	inputs, err := a.inputs(a.functions[call.function], call.key)
	if err != nil {
		return err
	}
	values := a.table(call.function).values
	earlier, repeated := values[call.key]
	a.made[call]++
	if err := a.compute(call.function, call.key, inputs); err != nil || !repeated || values[call.key] == earlier {
		return err
	}
	return errSameRows
}

// noteRow notes that a sequence has come to a row.
func (a *answers) noteRow(function int, key string) {
	if table := a.table(function); table.values[key].IsNull() {
		table.values[key], table.spelled = value.Int(1), nil
	}
}

// inputs reads the values that a key has for the inputs of a function.
func (a *answers) inputs(f *function, key string) ([]value.Value, error) {
	inputs, err := a.x.env.Syntax.Calls.Arguments(key)
	if err != nil {
		return nil, err
	}
	if len(inputs) < len(f.inputs) {
		return nil, errPacket // the server has cut the key short
	}
	for i, c := range f.inputs {
		if c.Type.Base != value.TypeUnknown {
			inputs[i] = value.Coerce(inputs[i], c.Type)
		}
	}
	return inputs[:len(f.inputs)], nil
}

func (a *answers) compute(function int, key string, inputs []value.Value) error {
	f, table := a.functions[function], a.table(function)
	copy(a.env.Args[a.first:], inputs)
	v, err := f.compiled.Eval(a.env)
	if err != nil {
		return err
	}
	if f.compiled.Type.Kind() == value.KindNull && !v.IsNull() {
		table.t = widened(table.t, v)
	}
	table.values[key], table.spelled = v, nil
	return nil
}

// widened returns a type that holds the values of t, which may be unknown, and v.
func widened(t value.Type, v value.Value) value.Type {
	if t.Kind() == value.KindNull {
		t = v.Type()
	}
	return value.Unify(t, v.Type())
}

// print returns the SQL of a text and its arguments. args are those of its outline.
func (a *answers) print(text probe.Text, args []value.Value) (string, []value.Value) {
	return a.bound(text.Print(a), args)
}

// bound puts placeholders for the markers of printed texts.
func (a *answers) bound(printed string, args []value.Value) (sql string, bound []value.Value) {
	placeholder := a.x.env.Syntax.Placeholder
	numbers, numbered := map[string]int{}, placeholder(1) != placeholder(2)
	pieces := strings.Split(printed, markerEdge)
	for i := 1; i < len(pieces); i += 2 {
		marker := pieces[i]
		if numbers[marker] == 0 || !numbered {
			bound = append(bound, a.marked(marker, args))
			numbers[marker] = len(bound)
		}
		pieces[i] = placeholder(numbers[marker])
	}
	return strings.Join(pieces, ""), bound
}

// Until it is printed whole, a text has a marker for each parameter, which may be
// repeated: its number, after that of its table if it has one.
const markerEdge = "\x00"

func (a *answers) marked(marker string, args []value.Value) value.Value {
	if table, rest, ok := strings.Cut(marker, "."); ok {
		function, _ := strconv.Atoi(table) // Form has spelled both
		args, marker = a.tables[function].params, rest
	}
	i, _ := strconv.Atoi(marker)
	return args[i]
}

// Param implements [probe.Speller].
func (a *answers) Param(index int) string { return markerEdge + strconv.Itoa(index) + markerEdge }

// Form implements [probe.Speller].
func (a *answers) Form(form probe.Form, function int, args []string) string {
	calls := a.x.env.Syntax.Calls
	switch key := calls.Key(args); form {
	case probe.Gather:
		return calls.Gather(args[0])
	case probe.Lookup:
		return a.spelled(function).Lookup(key)
	case probe.Peek:
		return a.spelled(function).Peek(key)
	case probe.Has:
		return a.spelled(function).Has(key)
	default:
		return key
	}
}

func (a *answers) spelled(function int) dialect.AnswerTable {
	table := a.table(function)
	if table.spelled != nil {
		return table.spelled
	}
	faults := make(map[string]int, len(table.faults))
	for key, i := range table.faults {
		if faults[key] = i - a.window + 1; i < a.window || i >= a.window+maxFaults {
			faults[key] = maxFaults + 1
		}
	}
	if table.params = nil; a.late != nil {
		faults[""] = maxFaults + 1 // which is no key, but keeps a place for the faults to come
	}
	given := &dialect.Answers{Type: knownOrText(table.t), Values: table.values, Faults: faults}
	table.spelled = a.x.env.Syntax.Calls.Table(a.x.env.Server, given, func(v value.Value) string {
		if table.params = append(table.params, v); a.late != nil {
			return a.late(function, len(table.params)-1)
		}
		return markerEdge + strconv.Itoa(function) + "." + strconv.Itoa(len(table.params)-1) + markerEdge
	})
	return table.spelled
}
