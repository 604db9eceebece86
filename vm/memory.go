package vm

// This file limits the memory that a connection's programs hold.
//
// Keeping an exact total would cost every assignment, and would count a string
// once for each variable that shares it. Instead, whatever may add to the memory
// spends that much of a credit, and nothing is ever given back. When the credit is
// used up, a census finds what is really held, and the rest of the limit becomes
// the new credit. Numbers live in their slots, and so spend nothing.

import (
	"cmp"
	"slices"
	"unsafe"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

const (
	// defaultMaxMemory has room for one value of the largest size. It is no higher
	// because the garbage collector lets the heap grow to twice what is held.
	defaultMaxMemory = value.MaxSize + 8<<20
	// A census gives at least this fraction of the limit as credit, so that a
	// program which stays just under the limit is not counted at every step.
	leastCreditShare = 32

	valueSize  = int64(unsafe.Sizeof(value.Value{}))
	columnSize = int64(unsafe.Sizeof(value.Column{}))
	// These are estimates of a compiled statement, and of each token's part in it.
	programSize, tokenSize = 1 << 10, 48
)

// A budget is the state of the limit on memory.
type budget struct {
	credit int64
	// exceeded is set from the refusal to the end of the top-level statement. No
	// handler runs meanwhile, as it could only go on with the memory still held.
	exceeded error
}

func (m *Machine) maxMemory() int64 { return cmp.Or(m.MaxMemory, defaultMaxMemory) }

func (b *budget) spend(bytes int64) { b.credit -= bytes }

func (b *budget) spendOn(values ...value.Value) {
	for i := range values {
		b.credit -= int64(len(values[i].Held()))
	}
}

// checkMemory fails if the connection holds more than it may.
func (ip *interpreter) checkMemory() error {
	if ip.memory.credit >= 0 {
		return nil
	}
	return ip.takeCensus()
}

func (ip *interpreter) takeCensus() error {
	if ip.memory.exceeded != nil {
		return ip.memory.exceeded
	}
	limit, held := ip.maxMemory(), ip.memoryHeld()
	if held > limit {
		freed, err := ip.evictCursors()
		if err != nil {
			return err
		}
		if held -= freed; held > limit {
			return ip.outOfMemory()
		}
	}
	ip.memory.credit = max(limit-held, limit/leastCreditShare)
	return nil
}

func (ip *interpreter) outOfMemory() error {
	ip.memory = budget{credit: -1, exceeded: sqlerr.OutOfMemory.New(ip.maxMemory())}
	return ip.memory.exceeded
}

// memoryHeld counts the frames, and what lasts from one statement to the next.
func (ip *interpreter) memoryHeld() int64 {
	var c census
	for f := ip.top; f != nil; f = f.caller {
		c.addFrame(f)
	}
	for name, v := range ip.conn.UserVars.All() {
		c.bytes += int64(len(name)) + valueSize // the name and its place in the map
		c.add(v)
	}
	for _, p := range ip.prepared {
		c.bytes += p.size
	}
	for _, d := range ip.descriptors {
		c.bytes += int64(len(d.columns)) * columnSize
		c.add(d.row...)
	}
	return c.total()
}

// evictCursors moves the rows of large cursors to files, and returns the bytes
// that this frees. It opens no more files than result sets may.
func (ip *interpreter) evictCursors() (freed int64, err error) {
	files := 0
	for f := ip.top; f != nil; f = f.caller {
		for _, c := range f.cursors {
			if c.rows != nil && c.rows.HasFile() {
				files++
			}
		}
	}
	for f := ip.top; f != nil; f = f.caller {
		for _, c := range f.cursors {
			if c.rows == nil || !c.rows.Large() || files >= maxEvicted && !c.rows.HasFile() {
				continue
			}
			files++
			before := c.rows.Memory()
			if err := c.rows.Evict(nil); err != nil {
				return 0, err
			}
			freed += int64(before - c.rows.Memory())
		}
	}
	return freed, nil
}

// setUserVar assigns a user variable. One that does not fit is left NULL, or else
// each refused statement would add to the memory for good.
func (ip *interpreter) setUserVar(name string, v value.Value) error {
	if err := ip.beforeAssigning(name); err != nil {
		return err
	}
	ip.conn.UserVars.Set(name, v.OrCollation(ip.conn.Values.Mode.OwnCollation()))
	ip.memory.spend(int64(len(name)+len(v.Held())) + 2*valueSize)
	err := ip.checkMemory()
	if err != nil {
		ip.conn.UserVars.Set(name, value.Null)
	}
	return err
}

// A pile is the values that one instruction has computed and not yet assigned,
// such as the arguments of a call. No census sees them, so they are held to the
// limit by themselves.
type pile struct {
	bytes int64
	large []value.Value
}

func (ip *interpreter) addToPile(p *pile, v value.Value) error {
	const large = 64 << 10
	if len(v.Held()) < large {
		return nil
	}
	p.bytes, p.large = p.bytes+int64(len(v.Held())), append(p.large, v)
	if p.bytes <= ip.maxMemory() {
		return nil
	}
	var c census
	c.add(p.large...)
	if p.bytes = c.total(); p.bytes > ip.maxMemory() {
		return ip.outOfMemory()
	}
	return nil
}

// compiledSize estimates the memory of a dynamic statement. Any one statement
// counts for half of the limit at most, as it is the limit on tokens that says how
// long a statement may be.
func (ip *interpreter) compiledSize(text string) int64 {
	size, s := int64(programSize+len(text)), scan.New(text, scan.MySQL, ip.conn.Values.Mode)
	for s.Next().Kind != scan.EOF {
		size += tokenSize
	}
	return min(size, ip.maxMemory()/2)
}

// A census adds up memory. Text that several values share is counted once.
type census struct {
	bytes int64
	texts []extent
}

// An extent is the addresses of a text. They are only compared, so they need not
// keep it alive.
type extent struct{ start, end uintptr }

func (c *census) add(values ...value.Value) {
	const worthSharing = 128
	c.bytes += int64(len(values)) * valueSize
	for i := range values {
		text := values[i].Held()
		if len(text) < worthSharing {
			c.bytes += int64(len(text))
			continue
		}
		start := uintptr(unsafe.Pointer(unsafe.StringData(text)))
		if e := (extent{start, start + uintptr(len(text))}); len(c.texts) == 0 || e != c.texts[len(c.texts)-1] {
			c.texts = append(c.texts, e)
		}
	}
}

func (c *census) addFrame(f *frame) {
	c.add(f.Slots...)
	c.add(f.Waiting()...)
	if f.caller != nil { // the application's own arguments are its own memory
		c.add(f.Args...)
	}
	for i := range f.Shapes {
		if row := f.Shapes[i].Row; row != nil {
			c.bytes += int64(len(row.Columns)) * columnSize
			c.add(row.Values...)
		}
	}
	for _, cursor := range f.cursors {
		if cursor.rows != nil {
			c.bytes += int64(cursor.rows.Memory())
		}
	}
	if f.executing != nil && f.executing.immediate {
		c.bytes += f.executing.size
	}
}

func (c *census) total() int64 {
	slices.SortFunc(c.texts, func(a, b extent) int { return cmp.Compare(a.start, b.start) })
	total, counted := c.bytes, uintptr(0)
	for _, e := range c.texts {
		if e.end > counted {
			total, counted = total+int64(e.end-max(e.start, counted)), e.end
		}
	}
	return total
}
