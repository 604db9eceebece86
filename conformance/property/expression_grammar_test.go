package property

// A column of the table v has a type, and the values that its rows draw from.
type column struct{ name, kind, values string }

var columns = []column{
	{"ti", "TINYINT", "0 ¦ 1 ¦ -1 ¦ 2 ¦ 3 ¦ 127 ¦ -128"},
	{"i", "INT", "0 ¦ 7 ¦ -3 ¦ 12 ¦ 100 ¦ 2147483647 ¦ -2147483648"},
	{"u", "INT UNSIGNED", "0 ¦ 1 ¦ 3 ¦ 40 ¦ 4294967295"},
	{"big", "BIGINT", "0 ¦ -1 ¦ 5 ¦ 4294967296 ¦ 9223372036854775807 ¦ -9223372036854775807 ¦ -9223372036854775808"},
	{"ub", "BIGINT UNSIGNED", "0 ¦ 4 ¦ 9 ¦ 9223372036854775808 ¦ 18446744073709551615"},
	{"d", "DECIMAL(10,2)", "0 ¦ 10.25 ¦ -0.05 ¦ 2.50 ¦ -1.50 ¦ 19.99 ¦ 99999999.99"},
	{"rate", "DECIMAL(7,5)", "0.175 ¦ 1 ¦ -0.00001 ¦ 33.33333"},
	{"f", "DOUBLE", "0 ¦ 1.5 ¦ -2.5 ¦ 0.1 ¦ 1234.5678 ¦ 1e10 ¦ 3e-7"},
	{"s", "VARCHAR(20)", "'' ¦ 'Ann' ¦ 'ann' ¦ 'a,b,c' ¦ '12abc' ¦ '7' ¦ ' 1.5' ¦ 'x_y%' ¦ 'Zoë' ¦ 'bo '"},
	{"c", "CHAR(5)", "'' ¦ 'ANN' ¦ 'b' ¦ 'bo' ¦ '007'"},
	{"tx", "TEXT", "'' ¦ 'one two  three' ¦ 'n' ¦ 'it''s' ¦ '-3' ¦ '2024-02-29'"},
	{"e", "ENUM('small','large','7')", "'small' ¦ 'large' ¦ '7'"},
	{"st", "SET('a','b','c')", "'' ¦ 'a,c' ¦ 'b'"},
	{"b", "VARBINARY(20)", "'' ¦ 'ab' ¦ 'Ann' ¦ '12'"},
	{"dt", "DATE", "'2024-01-31' ¦ '2024-02-29' ¦ '2023-03-01' ¦ '1999-12-31' ¦ '2021-01-03'"},
	{"ts", "DATETIME", "'2024-01-31 10:20:30' ¦ '2023-03-01 00:00:00' ¦ '2024-02-29 23:59:59' ¦ '1987-06-05 12:00:00'"},
	{"ms", "DATETIME(3)", "'2024-01-31 10:20:30.120' ¦ '2023-03-01 00:00:00' ¦ '2023-12-31 23:59:59.999'"},
	{"tm", "TIME", "'00:00:00' ¦ '12:00:01' ¦ '-01:30:00' ¦ '100:30:00'"},
	{"j", "JSON", `'{"a": [1, 2], "b": "x"}' ¦ '[1, "two", null]' ¦ '{"a": {"b": 1.50}}' ¦ '[]'`},
}

// targets are the types that results are stored in. A computed DECIMAL is not
// stored as text, where the server writes as many zeros as it happened to carry.
var targets = map[string][]string{
	"int":   {"INT", "BIGINT", "BIGINT UNSIGNED", "TINYINT", "DECIMAL(12,2)", "VARCHAR(30)"},
	"num":   {"INT", "DECIMAL(12,2)", "DOUBLE"},
	"real":  {"BIGINT", "DECIMAL(12,2)", "DOUBLE", "VARCHAR(30)"},
	"text":  {"VARCHAR(30)", "CHAR(4)", "INT"},
	"date":  {"DATE", "DATETIME", "VARCHAR(30)"},
	"time":  {"TIME", "VARCHAR(30)"},
	"cond":  {"TINYINT"},
	"chain": {"INT", "DECIMAL(12,2)"},
}

// expressions is the grammar of expressions. In it $x is the column x, or a variable that has its value.
// Each operation is written in brackets, most of which are left out again where precedence makes them needless.
//
// It steps round some accidents of MariaDB. CONCAT hides an ENUM, a SET, an ELT or a
// GREATEST of texts from arithmetic, which would look inside them; SELECT hides
// ANY from IF, which in a SET takes it for false; JSON_QUERY keeps a variable a
// document; and neither QUOTE nor REPLACE of nothing gets a NULL. A subquery
// after IN has no trailing spaces, which count where an index may be searched.
var expressions = grammar{
	"int": {forms(`$ti ¦ $i ¦ $u ¦ $big ¦ $ub ¦ $ti ¦ $i ¦ 0 ¦ 1 ¦ 2 ¦ (-3) ¦ 11 ¦ 9223372036854775807 ¦ NULL`), forms(`
		({int} + {int}) ¦ ({int} - {int}) ¦ ({int} * {int}) ¦ ({int} DIV {int}) ¦ ({num} DIV {num}) ¦ ({int} % {int}) ¦ (-$i) ¦ (-$big) ¦ (-$u)
		({int} + {int}) ¦ ({int} - {int}) ¦ ({int} & {int}) ¦ ({int} | {int}) ¦ ({int} ^ {int}) ¦ ({int} << {small}) ¦ ({int} >> {small})
		ABS({int}) ¦ SIGN({num}) ¦ FLOOR({num}) ¦ CEIL({num}) ¦ ROUND({num}) ¦ {cond} ¦ CAST({num} AS SIGNED) ¦ CAST(CONCAT({any}) AS SIGNED) ¦ CAST({int} AS UNSIGNED)
		IFNULL({int}, {int}) ¦ NULLIF({int}, {num}) ¦ IF({cond}, {int}, {int}) ¦ LEAST({int}, {int}) ¦ CASE WHEN {cond} THEN {int} END
		CHAR_LENGTH({any}) ¦ LENGTH({text}) ¦ LOCATE({text}, {text}) ¦ LOCATE({text}, {text}, {small}) ¦ INSTR({text}, {text})
		FIND_IN_SET({text}, {text}) ¦ STRCMP({text}, {text}) ¦ FIELD({text}, {text}, {text}) ¦ ASCII({text}) ¦ ($e + 0)
		YEAR({date}) ¦ MONTH({date}) ¦ DAY({date}) ¦ QUARTER({date}) ¦ WEEKDAY({date}) ¦ WEEK({date}) ¦ HOUR({date}) ¦ MINUTE({time})
		TO_DAYS({date}) ¦ DATEDIFF({date}, {date}) ¦ TIMESTAMPDIFF({unit}, {date}, {date}) ¦ EXTRACT({unit} FROM {date}) ¦ TIME_TO_SEC({time})
		JSON_LENGTH({json}) ¦ JSON_VALID({text})`)},
	"small": {forms(`$ti ¦ 0 ¦ 1 ¦ 2 ¦ 3 ¦ (-1) ¦ (-2) ¦ 10`), forms(`$ti ¦ 1 ¦ 2 ¦ ({int} % 9)`)},
	"num": {forms(`$d ¦ $rate ¦ $d ¦ $i ¦ $ti ¦ 0.5 ¦ (-1.25) ¦ 3 ¦ 100`), forms(`
		{int} ¦ ({num} + {num}) ¦ ({num} - {num}) ¦ ({num} * {num}) ¦ ({num} / {num}) ¦ ({num} % {num}) ¦ (-{num}) ¦ ABS({num})
		ROUND({num}, {digits}) ¦ TRUNCATE({num}, {digits}) ¦ IF({cond}, {num}, {num}) ¦ COALESCE({num}, {num}) ¦ GREATEST({num}, {num})
		({num} * (1 + {num} / 365)) ¦ NULLIF({num}, {num}) ¦ CAST({any} AS DECIMAL(12,3)) ¦ (SELECT MAX(w.d) FROM v w WHERE w.id < {small})`)},
	"digits": {leaves: forms(`0 ¦ 1 ¦ 2 ¦ 4 ¦ -1`)},
	"real": {forms(`$f ¦ $f ¦ 2e0 ¦ 0.25e0`), forms(`
		({real} + {num}) ¦ ({num} - {real}) ¦ ({real} * {real}) ¦ ({num} / {real}) ¦ (CONCAT({text}) + {num}) ¦ (-{real}) ¦ ABS({real})
		FLOOR({real}) ¦ ROUND({real}) ¦ ROUND({real}, {digits}) ¦ SQRT({num}) ¦ POW({small}, 2) ¦ IFNULL({real}, {num}) ¦ LEAST({real}, {num})`)},
	"text": {forms(`$s ¦ $s ¦ $c ¦ $tx ¦ $e ¦ CONCAT($st) ¦ 'n' ¦ 'ANN' ¦ '' ¦ '7' ¦ ',' ¦ 'bo' ¦ NULL`), forms(`
		CONCAT({text}, {any}) ¦ CONCAT({any}, {any}) ¦ CONCAT_WS({text}, {any}, {text}) ¦ UPPER({text}) ¦ LOWER({text}) ¦ REVERSE({text})
		LEFT({any}, {small}) ¦ RIGHT({text}, {small}) ¦ SUBSTRING({text}, {small}) ¦ SUBSTRING({text}, {small}, {small})
		SUBSTRING_INDEX({text}, {text}, {small}) ¦ SUBSTRING_INDEX({text}, ',', -1) ¦ REPLACE({text}, {text}, 'xy') ¦ REPLACE({text}, 'n', {text}) ¦ INSERT({text}, {small}, {small}, {text})
		TRIM({text}) ¦ LTRIM({text}) ¦ TRIM(LEADING '0' FROM {any}) ¦ LPAD({any}, {small}, {text}) ¦ RPAD({text}, {small}, '.') ¦ REPEAT({text}, {small})
		IF({cond}, {text}, {any}) ¦ IFNULL({any}, {text}) ¦ NULLIF(CONCAT({text}), {text}) ¦ CONCAT(GREATEST({text}, {text})) ¦ CONCAT(ELT({small}, {text}, {any}))
		CASE {int} WHEN {int} THEN {text} ELSE {text} END ¦ CASE {text} WHEN {text} THEN {text} END ¦ CAST({any} AS CHAR)
		HEX({text}) ¦ HEX({int}) ¦ HEX({bytes}) ¦ MD5({any}) ¦ SHA1({text}) ¦ QUOTE(IFNULL({text}, '')) ¦ CONV({int}, 10, 16) ¦ FORMAT({num}, {digits})
		REGEXP_REPLACE({text}, '[an]+', '-') ¦ REGEXP_SUBSTR({text}, '[0-9]+') ¦ INET_NTOA({int})
		DATE_FORMAT({date}, {format}) ¦ DAYNAME({date}) ¦ JSON_UNQUOTE({json}) ¦ JSON_VALUE({json}, {path}) ¦ CONCAT({json})`)},
	"format": {leaves: forms(`'%Y-%m' ¦ '%y%m%d' ¦ '%e %b %Y, %l:%i %p' ¦ '%W %D %M' ¦ '%x-%v %T.%f' ¦ '%j %U'`)},
	"bytes":  {forms(`$b ¦ x'4100'`), forms(`UNHEX({text}) ¦ CONCAT({bytes}, {text}) ¦ LEFT({bytes}, {small}) ¦ CAST({text} AS BINARY) ¦ IFNULL({bytes}, {text})`)},
	"json": {forms(`$j`), forms(`
		JSON_EXTRACT({json}, {path}) ¦ JSON_OBJECT('k', {member}) ¦ JSON_ARRAY({member}, JSON_QUERY({json}, '$')) ¦ JSON_KEYS({json}) ¦ JSON_SET({json}, {path}, {member})`)},
	"member": {branches: forms(`({num} + 0) ¦ CONCAT({any})`)},
	"path":   {leaves: forms(`'$.a' ¦ '$.b' ¦ '$[1]' ¦ '$.a[0]' ¦ '$.a.b'`)},
	"date": {forms(`$dt ¦ $ts ¦ $ms ¦ DATE '2024-02-29'`), forms(`
		({date} + INTERVAL {small} {unit}) ¦ DATE_SUB({date}, INTERVAL {small} {unit}) ¦ DATE({date}) ¦ LAST_DAY({date}) ¦ CAST({date} AS DATETIME)
		IFNULL({date}, {date}) ¦ IF({cond}, {date}, {date}) ¦ GREATEST({date}, {date}) ¦ NULLIF({date}, {date}) ¦ TIMESTAMP({date}, {time})
		STR_TO_DATE(DATE_FORMAT({date}, '%d/%m/%Y'), '%d/%m/%Y') ¦ CAST(CONCAT({date}) AS DATE) ¦ FROM_UNIXTIME(UNIX_TIMESTAMP({date}))`)},
	"unit": {leaves: forms(`SECOND ¦ MINUTE ¦ HOUR ¦ DAY ¦ DAY ¦ WEEK ¦ MONTH ¦ MONTH ¦ QUARTER ¦ YEAR`)},
	"time": {forms(`$tm ¦ TIME '08:15:00'`), forms(`TIME({date}) ¦ TIMEDIFF({time}, {time}) ¦ SEC_TO_TIME({small} * 1000) ¦ ADDTIME({time}, {time}) ¦ IFNULL({time}, {time})`)},
	"cond": {forms(`($i > 0) ¦ ($s = 'ann') ¦ ($d IS NULL) ¦ ($ti <> 1)`), forms(`
		({int} {op} {int}) ¦ ({num} {op} {num}) ¦ ({real} {op} {num}) ¦ ({text} {op} {text}) ¦ ({text} = {text}) ¦ ({text} {op} {num}) ¦ ({num} {op} '7')
		({date} {op} {date}) ¦ ({date} {op} '2024-01-31') ¦ ({date} {op} '2024-01-31 10:20:30') ¦ ({time} {op} {time}) ¦ ({time} {op} '12:00') ¦ ({bytes} {op} {text})
		(JSON_EXTRACT($j, {path}) {op} {word}) ¦ (JSON_EXTRACT($j, '$.a[0]') {op} {small}) ¦ (JSON_UNQUOTE(JSON_EXTRACT($j, {path})) LIKE {word})
		({num} IN ({num}, {num})) ¦ ({int} NOT IN ({int}, {int})) ¦ ({text} IN ({text}, {text})) ¦ ({num} BETWEEN {num} AND {num}) ¦ ({date} BETWEEN {date} AND '2024-02-29')
		({text} LIKE '%n_') ¦ ({any} LIKE CONCAT({text}, '%')) ¦ ({text} REGEXP '^[a-c]') ¦ ({any} IS NULL) ¦ ({num} IS TRUE)
		({cond} AND {cond}) ¦ ({cond} AND {num}) ¦ ({cond} OR {cond}) ¦ ({cond} XOR {cond}) ¦ (NOT {num}) ¦ (NOT {cond}) ¦ (({int}, {text}) = ({int}, {text}))
		(SELECT {int} > ANY (SELECT w.ti FROM v w WHERE w.id < 4)) ¦ ($c IN (SELECT w.c FROM v w WHERE w.id < 4)) ¦ EXISTS (SELECT 1 FROM v w WHERE w.ti = {small})`)},
	// A chain has only operators, over small numbers, so that many pairs of them meet without brackets.
	"chain": {forms(`$ti ¦ $ti ¦ 0 ¦ 1 ¦ 2 ¦ 3 ¦ 5 ¦ 7`), forms(`
		({chain} + {chain}) ¦ ({chain} - {chain}) ¦ ({chain} * {chain}) ¦ ({chain} DIV {chain}) ¦ ({chain} % {chain}) ¦ (-{chain}) ¦ (~{chain})
		({chain} | {chain}) ¦ ({chain} & {chain}) ¦ ({chain} ^ {chain}) ¦ ({chain} << {chain}) ¦ ({chain} >> {chain})
		({chain} {op} {chain}) ¦ ({chain} {op} {chain}) ¦ ({chain} IS NULL) ¦ ({chain} IS TRUE) ¦ ({chain} BETWEEN {chain} AND {chain})
		({chain} IN (1, 2)) ¦ ({chain} LIKE {chain}) ¦ (NOT {chain}) ¦ ({chain} AND {chain}) ¦ ({chain} XOR {chain}) ¦ ({chain} OR {chain})`)},
	"word": {leaves: forms(`'x' ¦ 'X' ¦ 'two' ¦ '1'`)},
	"op":   {leaves: forms(`= ¦ <> ¦ < ¦ <= ¦ > ¦ >= ¦ <=>`)},
	"any":  {branches: forms(`{int} ¦ {num} ¦ {real} ¦ {text} ¦ {text} ¦ {date} ¦ {time}`)},
}
