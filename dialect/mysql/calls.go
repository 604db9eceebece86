package mysql

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// calls keeps the log in user variables, and the memo in a hash table of two
// binary strings, in which SUBSTRING takes constant time: the buckets, and a
// directory of their positions. A bucket is spelled
//
//	?;key=answer;key=answer|
//
// so that what follows a key that is not there is the question mark. An answer
// is hexadecimal text, or ! for NULL. In a key each argument is n for NULL, or
// s for text or b for all else and then hexadecimal text; a dot ends it. In the
// memo a long key is replaced by its digest.
type calls struct{}

const (
	keyVariable    = "@sproc_key"
	answerVariable = "@sproc_answer"
	lastVariable   = "@sproc_last"
	positionDigits = 8
	keysPerBucket  = 2
	longKey        = 2 * sha256.Size
)

func logVariable(level int) string        { return "@sproc_log" + strconv.Itoa(level) }
func ordinalVariable(function int) string { return "@sproc_ordinal" + strconv.Itoa(function) }

func (calls) Lookup(l dialect.Lookup) (string, error) {
	key := "CONCAT("
	for _, arg := range l.Args {
		key += fmt.Sprintf("IFNULL(IF(CHARSET(%s) = 'binary', CONCAT('b', HEX(CAST(%[1]s AS BINARY))), "+
			"CONCAT('s', HEX(CONVERT(%[1]s USING utf8mb4)))), 'n'), ',', ", arg.SQL)
	}
	key += "'.')"
	keep := fmt.Sprintf("LENGTH(%s := CONCAT(%s, %s))", keyVariable, key, nothingOf(keyVariable))
	entry := func(ordinal, key string) string {
		return fmt.Sprintf("CONCAT('%s%d:', %s, ':', %s)", dialect.LogSeparator, l.Func, ordinal, key)
	}
	log := func(ordinal string) string { return appendToLog(entry(ordinal, keyVariable)) }
	recall := func(key string) string {
		return fmt.Sprintf("WHEN (%s := %s) <> '?' THEN NULLIF(%[1]s, '!')", answerVariable, search(l.Memo, key))
	}

	var whens string
	switch {
	case l.Ordered && l.Aggregated:
		return "", sqlerr.NotSupported.New("a function with effects on an aggregate, other than in the outermost select list")
	case l.Ordered:
		ordinal := ordinalVariable(l.Func)
		whens = fmt.Sprintf("WHEN %s < 0 OR %s < 0 THEN NULL %s", keep, log(ordinal+" := "+ordinal+" + 1"), recall(ordinal))
	case l.Aggregated:
		// The server computes each part of an expression that holds no aggregate
		// ahead of the groups, and so would read the variables too early. Only a
		// subquery that waits for its left operand is left in place. Even that is
		// not run after an aggregate of no rows, so the last call is kept besides.
		whens = fmt.Sprintf("WHEN %s <> '?' THEN NULLIF(%[1]s, '!') WHEN LENGTH(%s := %s) < 0 OR LENGTH(%s) IN (SELECT -%s UNION ALL SELECT 0) THEN NULL",
			search(l.Memo, key), lastVariable, entry("0", key), key, appendToLog(lastVariable))
	default:
		whens = fmt.Sprintf("WHEN %s < 0 THEN NULL %s WHEN %s THEN NULL", keep, recall(keyVariable), log("0"))
	}
	return fromText(l.Server, "UNHEX(CASE "+whens+" END)", l.Type), nil
}

// nothingOf returns an empty string that is no constant. The server would
// assign a constant once for all rows.
func nothingOf(variable string) string { return "LEFT(" + variable + ", 0)" }

// search returns an expression for what a memo has under a key.
func search(memo []string, key string) string {
	key = fmt.Sprintf("IF(LENGTH(%s) > %d, SHA2(%[1]s, 256), %[1]s)", key, longKey)
	position := fmt.Sprintf("SUBSTRING(%s, CRC32(%s) %% %s * %d + 1, %[4]d)", castOnce(memo[1]), key, memo[2], positionDigits)
	bucket := fmt.Sprintf("SUBSTRING_INDEX(SUBSTRING(%s, CAST(%s AS SIGNED)), '|', 1)", castOnce(memo[0]), position)
	return fmt.Sprintf("SUBSTRING_INDEX(SUBSTRING_INDEX(%s, CONCAT(';', %s, '='), -1), ';', 1)", bucket, key)
}

// castOnce makes a parameter a binary string. Outside a subquery that the
// server cannot reduce to its field, it would read all of it for each row.
func castOnce(param string) string {
	return "(SELECT CAST(" + param + " AS BINARY) FROM DUAL WHERE TRUE)"
}

// appendToLog returns an expression that logs an entry, unless it did so lately, and gives 1.
func appendToLog(entry string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "CASE WHEN LOCATE(%s := CAST(%s AS BINARY), %s) > 0 THEN 1", answerVariable, entry, logVariable(0))
	from := answerVariable
	for level, capacity := range dialect.LogLevels {
		to := logVariable(level)
		empty := fmt.Sprintf("LENGTH(%s := %s)", from, nothingOf(from))
		move := fmt.Sprintf("LENGTH(%s := CONCAT(%[1]s, %s)) + %s", to, from, empty)
		if level == len(dialect.LogLevels)-1 {
			move = fmt.Sprintf("IF(LENGTH(%s) < %d, %s, %s)", to, capacity, move, empty)
		}
		fmt.Fprintf(&b, " WHEN %s < %d THEN 1", move, capacity)
		from = to
	}
	return b.String() + " ELSE 1 END"
}

// fromText converts a binary string that spells a value of a type.
func fromText(server dialect.Server, sql string, t value.Type) string {
	var target string
	switch kind := t.Kind(); {
	case kind == value.KindInt:
		target = "SIGNED"
	case kind == value.KindUint || t.Base == value.TypeBit:
		target = "UNSIGNED"
	case kind == value.KindDecimal:
		target = fmt.Sprintf("DECIMAL(%d,%d)", t.Precision(), min(t.Scale, server.Rules().MaxScale))
	case kind == value.KindDouble && !server.Has(dialect.CastToFloat):
		return "(" + sql + " * 1e0)"
	case kind == value.KindDouble:
		target = strings.ToUpper(t.Base.String())
	case kind == value.KindDate:
		target = "DATE"
	case kind.IsTemporal():
		target = fmt.Sprintf("%s(%d)", strings.ToUpper(kind.String()), t.Scale)
	case kind == value.KindBytes:
		return sql
	case t.Collation == value.Exact:
		return "(CONVERT(" + sql + " USING utf8mb4) COLLATE utf8mb4_bin)"
	case t.Length > 0:
		return fmt.Sprintf("CAST(CONVERT(%s USING utf8mb4) AS CHAR(%d))", sql, t.Length)
	default:
		return "CAST(CONVERT(" + sql + " USING utf8mb4) AS CHAR)"
	}
	return "CAST(" + sql + " AS " + target + ")"
}

// Null starts from long text, because the width of a cast follows its operand's.
func (calls) Null(server dialect.Server, t value.Type) string {
	return fromText(server, "CAST(NULL AS BINARY(100000))", t)
}

func (calls) Memo(answers map[string]value.Value, t value.Type) []value.Value {
	buckets := make([][]byte, len(answers)/keysPerBucket+1)
	for key, v := range answers {
		if len(key) > longKey {
			digest := sha256.Sum256([]byte(key))
			key = hex.EncodeToString(digest[:])
		}
		b := &buckets[int(crc32.ChecksumIEEE([]byte(key)))%len(buckets)]
		*b = append(append(append(*b, ';'), key...), '=')
		switch {
		case v.IsNull():
			*b = append(*b, '!')
		case t.Base == value.TypeFloat: // its text has too few digits
			*b = hex.AppendEncode(*b, strconv.AppendFloat(nil, v.Float64(), 'g', -1, 64))
		case t.Base == value.TypeBit:
			*b = hex.AppendEncode(*b, strconv.AppendUint(nil, v.Uint64(), 10))
		default:
			*b = hex.AppendEncode(*b, []byte(v.Text()))
		}
	}
	var table, directory []byte
	for _, bucket := range buckets {
		directory = fmt.Appendf(directory, "%0*d", positionDigits, len(table)+1)
		table = append(append(append(table, '?'), bucket...), '|')
	}
	return []value.Value{value.Bytes(table), value.Bytes(directory), value.Int(int64(len(buckets)))}
}

func (calls) Reset(functions int) string {
	items := []string{keyVariable + " = ''", lastVariable + " = ''", answerVariable + " = _binary''"}
	for level := range dialect.LogLevels {
		items = append(items, logVariable(level)+" = _binary''")
	}
	for f := range functions {
		items = append(items, ordinalVariable(f)+" = 0")
	}
	return "SET " + strings.Join(items, ", ")
}

func (calls) Log() string {
	var items []string
	for level := len(dialect.LogLevels) - 1; level >= 0; level-- {
		items = append(items, logVariable(level))
	}
	return "SELECT " + strings.Join(append(items, lastVariable), ", ")
}

func (calls) Arguments(key string) ([]value.Value, error) {
	items := strings.Split(key, ",")
	args := make([]value.Value, len(items)-1)
	for i := range args {
		if items[i] == "n" {
			continue
		}
		text, isText := strings.CutPrefix(items[i], "s")
		b, err := hex.DecodeString(strings.TrimPrefix(text, "b"))
		switch {
		case err != nil:
			return nil, sqlerr.Caused(sqlerr.Unknown.New("unreadable arguments of a function: "+key), err)
		case isText:
			args[i] = value.String(string(b))
		default:
			args[i] = loggedValue(b)
		}
	}
	return args, nil
}

// loggedValue reads what is not text: the number or time that prints as b, if
// there is one, or else bytes, which may be a BIT value.
func loggedValue(b []byte) value.Value {
	text := string(b)
	if v, err := value.ParseNumber(text); err == nil && v.Text() == text {
		return v
	}
	for _, kind := range []value.Kind{value.KindDate, value.KindDateTime, value.KindTime} {
		if v, err := value.ParseTemporal(text, kind); err == nil && v.Text() == text {
			return v
		}
	}
	if len(b) <= 8 {
		return value.Hex(b)
	}
	return value.Bytes(b)
}

func (calls) Lock([]string, bool) string { return "FOR UPDATE" }

func (calls) Cast(*dialect.Column) string { return "" }
