package mysql

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// calls spells a key as the arguments, each followed by a comma, and then a dot. An
// argument is n for NULL, or s for text or b for all else and then hexadecimal text.
type calls struct{}

func (calls) Key(args []string) string {
	key := "CONCAT("
	for _, arg := range args {
		key += fmt.Sprintf("IFNULL(IF(CHARSET(%s) = 'binary', CONCAT('b', HEX(CAST(%[1]s AS BINARY))), "+
			"CONCAT('s', HEX(CONVERT(%[1]s USING utf8mb4)))), 'n'), ',', ", arg)
	}
	return key + "'.')"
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
			args[i] = keyValue(b)
		}
	}
	return args, nil
}

// keyValue reads what is not text: the number or time that prints as b, if
// there is one, or else bytes, which may be a BIT value.
func keyValue(b []byte) value.Value {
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

func (calls) Gather(key string) string {
	return "GROUP_CONCAT(DISTINCT " + key + " SEPARATOR '" + dialect.KeySeparator + "')"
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

func (calls) Failure(server dialect.Server, t value.Type, message string) string {
	return fromText(server, "IF("+overflow(message, "0")+" > 0, NULL, CAST(NULL AS BINARY(100000)))", t)
}

// overflow spells a sum that overflows whether its operand is 0 or 1. The server's
// error quotes the sum, and so has the message.
func overflow(message, operand string) string {
	return "(LENGTH('" + strings.ReplaceAll(message, "'", "''") + "') + (~0 - " + operand + "))"
}

var volatilities = map[string]dialect.Volatility{
	"rand": dialect.Varies, "uuid": dialect.Varies, "uuid_short": dialect.Varies, "sys_guid": dialect.Varies,
	"sysdate": dialect.Varies, "random_bytes": dialect.Varies, "rownum": dialect.Varies,
	"nextval": dialect.Irreversible, "setval": dialect.Irreversible, "sleep": dialect.Irreversible,
	"get_lock": dialect.Irreversible, "release_lock": dialect.Irreversible, "release_all_locks": dialect.Irreversible,
}

func (calls) Volatility(function string) dialect.Volatility { return volatilities[function] }

// Writers takes every stored function for one, since the server does not hold a function
// to what it declares.
func (calls) Writers(functions []string) dialect.Request {
	r := dialect.Request{SQL: "SELECT LOWER(ROUTINE_NAME) FROM information_schema.ROUTINES WHERE ROUTINE_TYPE = 'FUNCTION' AND ROUTINE_NAME IN (?" +
		strings.Repeat(", ?", len(functions)-1) + ")"}
	for _, name := range functions {
		r.Args = append(r.Args, value.String(name))
	}
	return r
}

func (calls) Shield(variables []string, gathers bool) (before, after string) {
	var saves, restores []string
	keep := func(variable string) {
		saved := "@sproc_saved" + strconv.Itoa(len(restores))
		saves, restores = append(saves, saved+" = "+variable), append(restores, variable+" = "+saved)
	}
	for _, name := range variables {
		keep("@" + quote(name))
	}
	if gathers {
		keep("@@group_concat_max_len")
		saves = append(saves, "@@group_concat_max_len = 1073741824")
	}
	if saves == nil {
		return "", ""
	}
	return "SET " + strings.Join(saves, ", "), "SET " + strings.Join(restores, ", ")
}

func (calls) Lock([]string, bool) string { return "FOR UPDATE" }

func (calls) Cast(*dialect.Column) string { return "" }
