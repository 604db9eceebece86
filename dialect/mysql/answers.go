package mysql

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/value"
)

// An answerTable is made of binary strings, in which SUBSTRING takes constant time.
// Every server has the functions that read them, and none needs a variable.
//
// Each lookup must read a string only once, or the request would carry it twice. So
// values gives the square of the position of a key's answer in texts, and -1 for any
// other key, of which SQRT makes NULL without a warning. Only then is others searched.
// It gives 0 for the answer NULL, and the number of a fault.
type answerTable struct {
	server         dialect.Server
	t              value.Type
	values, others *hashTable // others may be nil
	texts          string     // hexadecimal, each followed by a semicolon
	faults         []int
}

func (calls) Table(server dialect.Server, answers *dialect.Answers, bind func(value.Value) string) dialect.AnswerTable {
	values, others, positions := make(map[string]int, len(answers.Values)), maps.Clone(answers.Faults), map[value.Value]int{}
	var texts []byte
	for key, v := range answers.Values {
		if v.IsNull() {
			if others == nil {
				others = map[string]int{}
			}
			others[key] = 0
			continue
		}
		if positions[v] == 0 {
			positions[v] = len(texts) + 1
			texts = append(appendAnswer(texts, v, answers.Type, server.Rules()), ';')
		}
		values[key] = positions[v] * positions[v]
	}
	cast := castOnce
	// MySQL 5.7 computes all of a derived table that has a subquery, and so would reach faults that the query does not.
	if len(answers.Faults) > 0 && !server.Has(dialect.With) {
		cast = func(param string) string { return "CAST(" + param + " AS BINARY)" }
	}
	table := &answerTable{server: server, t: answers.Type, values: newHashTable(values, bind, cast), texts: cast(bind(value.Binary(string(texts))))}
	if table.faults = slices.Compact(slices.Sorted(maps.Values(answers.Faults))); len(others) > 0 {
		table.others = newHashTable(others, bind, cast)
	}
	return table
}

func appendAnswer(b []byte, v value.Value, t value.Type, rules *value.Rules) []byte {
	switch {
	// The text of a FLOAT has too few digits, and that of a negative zero no sign.
	case t.Base == value.TypeFloat, v.Kind() == value.KindDouble && v.Float64() == 0 && rules.SignedZeroText:
		return hex.AppendEncode(b, strconv.AppendFloat(nil, v.Float64(), 'g', -1, 64))
	case t.Base == value.TypeBit:
		return hex.AppendEncode(b, strconv.AppendUint(nil, v.Uint64(), 10))
	default:
		return hex.AppendEncode(b, []byte(v.Text()))
	}
}

func (a *answerTable) text(key string) string {
	return "SUBSTRING_INDEX(SUBSTRING(" + a.texts + ", SQRT(" + a.values.find(key) + ")), ';', 1)"
}

func (a *answerTable) Lookup(key string) string {
	stop := func(fault int) string { return overflow(dialect.StopMark+strconv.Itoa(fault)+":", "ISNULL("+key+")") }
	otherwise := stop(0)
	if a.others != nil {
		whens := " WHEN '0' THEN NULL"
		for _, fault := range a.faults {
			whens += " WHEN '" + strconv.Itoa(fault) + "' THEN " + stop(fault)
		}
		otherwise = "CASE " + a.others.find(key) + whens + " ELSE " + otherwise + " END"
	}
	return fromText(a.server, "UNHEX(COALESCE("+a.text(key)+", "+otherwise+"))", a.t)
}

func (a *answerTable) Peek(key string) string {
	return fromText(a.server, "UNHEX("+a.text(key)+")", a.t)
}

func (a *answerTable) Has(key string) string {
	has := a.values.find(key) + " <> '-1'"
	if a.others != nil {
		has += " OR " + a.others.find(key) + " = '0'"
	}
	return "(" + has + ")"
}

// A hashTable maps keys to numbers. It is a string of buckets and a directory of their
// positions. A bucket is spelled
//
//	-1;key=number;key=number|
//
// so that what follows a key that is not there is -1. A long key is replaced by its digest.
type hashTable struct {
	buckets, directory, count string
	digests                   bool
}

const (
	positionDigits = 9
	keysPerBucket  = 2
	longKey        = 2 * sha256.Size
)

func newHashTable(numbers map[string]int, bind func(value.Value) string, cast func(param string) string) *hashTable {
	h, buckets := &hashTable{}, make([][]byte, len(numbers)/keysPerBucket+1)
	for key, number := range numbers {
		if len(key) > longKey {
			digest := sha256.Sum256([]byte(key))
			key, h.digests = hex.EncodeToString(digest[:]), true
		}
		b := &buckets[int(crc32.ChecksumIEEE([]byte(key)))%len(buckets)]
		*b = strconv.AppendInt(append(append(append(*b, ';'), key...), '='), int64(number), 10)
	}
	var table, directory []byte
	for _, bucket := range buckets {
		directory = fmt.Appendf(directory, "%0*d", positionDigits, len(table)+1)
		table = append(append(append(table, "-1"...), bucket...), '|')
	}
	h.buckets, h.directory = cast(bind(value.Bytes(table))), cast(bind(value.Bytes(directory)))
	h.count = bind(value.Int(int64(len(buckets))))
	return h
}

func (h *hashTable) find(key string) string {
	if h.digests {
		key = fmt.Sprintf("IF(LENGTH(%s) > %d, SHA2(%[1]s, 256), %[1]s)", key, longKey)
	}
	position := fmt.Sprintf("SUBSTRING(%s, CRC32(%s) %% %s * %d + 1, %[4]d)", h.directory, key, h.count, positionDigits)
	bucket := fmt.Sprintf("SUBSTRING_INDEX(SUBSTRING(%s, CAST(%s AS SIGNED)), '|', 1)", h.buckets, position)
	return fmt.Sprintf("SUBSTRING_INDEX(SUBSTRING_INDEX(%s, CONCAT(';', %s, '='), -1), ';', 1)", bucket, key)
}

// castOnce makes a parameter a binary string. Outside a subquery that the
// server cannot reduce to its field, it would read all of it for each row.
func castOnce(param string) string {
	return "(SELECT CAST(" + param + " AS BINARY) FROM DUAL WHERE TRUE)"
}
