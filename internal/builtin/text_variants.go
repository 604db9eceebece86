package builtin

import (
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

func hasMySQLStrings(r *value.Rules) bool { return r.MySQLStrings }

var textVariants = []variant{
	complaining("unhex", "string", isBytes, unhex),
	complaining("inet_aton", "string", isUint, inetAton),
	complaining("inet_ntoa", "integer", isString, inetNtoa),
	complaining("inet6_aton", "string", isBytes, inet6Aton),
	complaining("inet6_ntoa", "string", isString, inet6Ntoa),
	{Func: row("from_base64"+warningsTag, 1, 1, isBytes, func(_ *Context, a []value.Value) value.Value {
		return fromBase64(new(Context), a) // which drops the warning
	}), inForce: hasMySQLStrings},
	{Func: row("random_bytes:range", 1, 1, isBytes, checkedRandomBytes).volatile(), inForce: hasMySQLStrings, differs: func(args []Arg) bool {
		n, known := args[0].constant()
		return !known || n < 1 || n > mostRandomBytes
	}},
	{Func: row("locate:end", 3, 3, isInt, locateUpToEnd), inForce: hasMySQLStrings, differs: func(args []Arg) bool { return args[0].mayBeEmpty() }},
	emptyPadding("lpad"), emptyPadding("rpad"),
	nullAddress("is_ipv4", parseAddress, netip.Addr.Is4), nullAddress("is_ipv6", parseAddress, netip.Addr.Is6),
	nullAddress("is_ipv4_mapped", packedAddress, netip.Addr.Is4In6), nullAddress("is_ipv4_compat", packedAddress, isCompatible),
}

// warningsTag ends the name of a variant that differs only in its warnings.
const warningsTag = ":warnings"

// OnlyWarns reports whether a variant gives the same values as the plain function.
func OnlyWarns(name string) bool { return strings.HasSuffix(name, warningsTag) }

// complaining returns the variant of a function that warns where it gives NULL.
func complaining(name, argument string, result typer, f body) variant {
	return variant{inForce: hasMySQLStrings, Func: row(name+warningsTag, 1, 1, result, func(c *Context, a []value.Value) value.Value {
		if v := f(c, a); !v.IsNull() {
			return v
		}
		return c.warn(sqlerr.BadFunctionValue.New(argument, strings.ToValidUTF8(a[0].Text(), "?"), name))
	})}
}

func checkedRandomBytes(c *Context, a []value.Value) value.Value {
	if n := c.count(a[0]); n < 1 || n > mostRandomBytes {
		return c.fail(sqlerr.NumericOverflow.New("length", "random_bytes"))
	}
	return randomBytes(c, a)
}

func (a Arg) mayBeEmpty() bool {
	return a.Const && a.Value.Text() == "" || !a.Const && (a.Type.Kind().IsText() || a.isUnknown())
}

// locateUpToEnd also finds empty text after the last character.
func locateUpToEnd(c *Context, a []value.Value) value.Value {
	start := c.count(a[2])
	if a[0].Text() == "" && start == (text{a[1].Text(), value.StyleOf(a[:2]...)}).length()+1 {
		return integer(start)
	}
	return c.locate(a[0], a[1], start)
}

// emptyPadding returns the variant of LPAD or RPAD that gives empty text if it has nothing to pad with.
func emptyPadding(name string) variant {
	f := row(name+":empty", 3, 3, likeAll, nil)
	f.Eval = func(c *Context, t value.Type, a []value.Value) (value.Value, error) {
		v, err := byName[name].Eval(c, t, a)
		if v.IsNull() && a[2].Text() == "" && new(Context).count(a[1]) > 0 {
			v = value.StyleOf(a[0], a[2]).Text("")
		}
		return v, err
	}
	return variant{Func: f, inForce: func(r *value.Rules) bool { return r.EmptyPadding }, differs: func(args []Arg) bool { return args[2].mayBeEmpty() }}
}

func nullAddress(name string, read func(value.Value) netip.Addr, test func(netip.Addr) bool) variant {
	return variant{Func: row(name+":null", 1, 1, isBool, addressTest(read, test)), inForce: func(r *value.Rules) bool { return r.NullAddresses }}
}

// The functions that only one of the servers has. On the other, a call means a stored
// function, and applications do define these.
var (
	onlyInMariaDB = strings.Fields("add_months chr crc32c decode encode lengthb nvl nvl2 sys_guid to_char")
	onlyInMySQL   = strings.Fields("format_bytes format_pico_time")
)

// Exists reports whether the server of some rules has a function of the table, which is
// called by a name or alias.
func Exists(name string, rules *value.Rules) bool {
	absent := onlyInMySQL
	if rules.MySQLFunctions {
		absent = onlyInMariaDB
	}
	return Lookup(name) != nil && !slices.Contains(absent, strings.ToLower(name))
}

// A multiple is a unit, in terms of the least one of its kind.
type multiple struct {
	name string
	size float64
}

var quantities = []Func{
	row("format_bytes", 1, 1, isString, inUnits("%4d bytes",
		multiple{"EiB", 1 << 60}, multiple{"PiB", 1 << 50}, multiple{"TiB", 1 << 40}, multiple{"GiB", 1 << 30}, multiple{"MiB", 1 << 20}, multiple{"KiB", 1 << 10})),
	row("format_pico_time", 1, 1, isString, inUnits("%3d ps",
		multiple{"d", 86400e12}, multiple{"h", 3600e12}, multiple{"min", 60e12}, multiple{"s", 1e12}, multiple{"ms", 1e9}, multiple{"us", 1e6}, multiple{"ns", 1e3})),
}

// inUnits writes a number in the first unit that it reaches, or else whole, in a form.
func inUnits(whole string, units ...multiple) body {
	const longest = 100000
	return func(c *Context, a []value.Value) value.Value {
		n := c.float(a[0])
		for _, u := range units {
			if size := math.Abs(n) / u.size; size >= longest {
				return value.String(fmt.Sprintf("%.2e %s", n/u.size, u.name))
			} else if size >= 1 {
				return value.String(fmt.Sprintf("%.2f %s", n/u.size, u.name))
			}
		}
		return value.String(fmt.Sprintf(whole, int(n)))
	}
}
