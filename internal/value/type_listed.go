package value

// Listed returns t as information_schema shows it. MySQL 8 leaves out the display width of
// an integer, except with ZEROFILL and in TINYINT(1), by which clients know a BOOLEAN.
func (r *Rules) Listed(t Type) Type {
	if r.DataDictionary && t.Kind().IsInteger() && !t.Zerofill && t != BoolType {
		t.Length = 0
	}
	return t
}
