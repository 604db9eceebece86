package value

// SetInt overwrites a variable that holds an integer or NULL. It writes no
// pointer, which makes it cheaper than assigning [Int].
func (v *Value) SetInt(n int64) { v.n, v.meta = n, meta{kind: KindInt} }

// SetUint is [Value.SetInt] for an unsigned integer.
func (v *Value) SetUint(n uint64) { v.n, v.meta = int64(n), meta{kind: KindUint} }
