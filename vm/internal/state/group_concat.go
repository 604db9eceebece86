package state

import (
	"cmp"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

const groupConcatLimit = "group_concat_max_len"

// MaxGroupConcat returns the most bytes in a result of GROUP_CONCAT.
func (s *Settings) MaxGroupConcat() int64 {
	return cmp.Or(s.maxGroupConcat, s.conn.Values.Mode.Rules().MaxGroupConcat)
}

// setMaxGroupConcat assigns the limit for a backend that has no such variable.
func (s *Settings) setMaxGroupConcat(v value.Value) error {
	const least, most = 4, 1 << 30
	n, err := s.inRange(groupConcatLimit, v, least, most)
	if err == nil {
		s.maxGroupConcat, s.assigned[groupConcatLimit] = int64(n), value.Uint(n)
	}
	return err
}

// inRange returns the value that an unsigned variable takes, with a warning if v is beyond its range.
func (s *Settings) inRange(name string, v value.Value, least, most uint64) (uint64, error) {
	if !v.Kind().IsInteger() {
		return 0, sqlerr.WrongVariableType.New(name)
	}
	n := min(max(v.Uint64(), least), most)
	if v.Sign() < 0 {
		n = least
	}
	if n != v.Uint64() {
		s.conn.Values.Report(value.LevelWarning, sqlerr.TruncatedValue.New(name, v.Text()))
	}
	return n, nil
}
