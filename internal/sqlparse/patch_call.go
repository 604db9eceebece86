package sqlparse

import (
	"strings"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// call respells the start of a call, unless TiDB's grammar has it as a keyword.
func (p *patcher) call(name scan.Token) bool {
	lower := strings.ToLower(name.Text)
	switch arity, isAggregate := aggregates[lower]; {
	case isAggregate && (!arity.window || p.startsOver(skim.Closing(p.tokens, p.pos+1)+1)):
		p.aggregateCall(lower)
	case name.IsAny("cast", "convert", "char"):
		p.castCall()
	case specialCalls.Has(name):
		p.out = append(p.out, p.Next().Text...) // TiDB allows no space here
		p.enter(group{})
	case reserved.Has(name) || selectOptions.Has(name) || name.IsAny("any", "some", "value"),
		keywords.Has(name) && afterOperand(p.tokens, p.pos):
		return false
	default:
		p.emitName(p.ShortName())
		p.enter(group{function: name})
	}
	return true
}

// specialCalls are the functions whose arguments have a grammar of their own.
var specialCalls = scan.Words(`adddate subdate date_add date_sub extract get_format position substr substring mid
	timestampadd timestampdiff trim row`)

// aggregateCall spells every aggregate and window function as GROUP_CONCAT,
// whose grammar covers them all.
func (p *patcher) aggregateCall(name string) {
	a := &tree.Aggregate{Name: name}
	if name == "group_concat" {
		a.Separator = ","
	}
	p.Next()
	p.out = append(p.out, "GROUP_CONCAT"...)
	p.enter(group{aggregate: a})
	a.Distinct = strings.HasPrefix(p.AcceptOne("distinctrow", "distinct", "all"), "distinct")
	p.emitMark(aggregate, a)
	star := name == "count" && !a.Distinct && p.Accept("*")
	if !star && (!p.At(")") || name == "count") {
		p.emit(",")
	}
}

// castCall starts CAST, CONVERT or CHAR, whose type comes at the end.
func (p *patcher) castCall() {
	name, c := p.Next(), &tree.Cast{}
	if name.Is("char") {
		c.Expr = &tree.Call{Name: "char"}
	}
	p.emitName(name.Text)
	p.enter(group{function: name, cast: c})
	p.emitMark(cast, c)
	p.emit(",")
}

// castClause reads AS type or USING charset.
func (p *patcher) castClause() {
	isCast := p.group().function.Is("cast")
	if isCast {
		p.Expect("as")
		p.endCast(p.castType())
		return
	}
	p.Expect("using")
	at, charset := p.Offset(), p.NameOrText()
	t, err := textIn(charset)
	p.FailAt(at, err)
	p.checkEncoding(charset)
	p.endCast(t)
}

// inUTC reads the zone of CAST(… AT TIME ZONE zone AS DATETIME), which can only be UTC. It
// spells the further arguments of CONVERT_TZ.
func (p *patcher) inUTC() {
	const utc = "+00:00"
	p.Accept("interval")
	if at, zone := p.Offset(), p.Text(); zone != utc && !strings.EqualFold(zone, "UTC") {
		p.FailAt(at, sqlerr.UnknownTimeZone.New(zone))
	}
	p.emit(",")
	p.emitMark(operand, &tree.SysVar{Name: "time_zone"})
	p.emit(",")
	p.emitMark(operand, text(utc))
	if !p.At("as", "datetime") {
		p.Unexpected()
	}
}

func (p *patcher) endCast(t value.Type) {
	if p.group().cast.Type = t; !p.At(")") {
		p.Unexpected()
	}
}
