package builtin

import (
	"strconv"
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// A numberStyle is how some locales write a number.
type numberStyle struct {
	separator, point string
	// group is the length of each group of digits before the last three.
	group   int
	locales string
}

// numberStyles starts with that of an unknown locale.
var numberStyles = []numberStyle{
	{",", ".", 3, `ar_AE ar_BH ar_DZ ar_EG ar_IN ar_IQ ar_JO ar_KW ar_LB ar_LY ar_MA ar_OM ar_QA ar_SD ar_SY ar_TN ar_YE
		en_AU en_CA en_GB en_NZ en_PH en_US en_ZA en_ZW es_DO es_GT es_HN es_MX es_NI es_PA es_PE es_PR es_SV es_US
		gu_IN he_IL hi_IN ja_JP ko_KR ms_MY th_TH ur_PK zh_CN zh_HK zh_TW`},
	{".", ",", 3, `be_BY da_DK de_BE de_DE de_LU es_AR es_BO es_CL es_CO es_EC es_ES es_PY es_UY es_VE fo_FO hu_HU
		id_ID is_IS lt_LT mn_MN nb_NO no_NO ro_RO ru_UA sq_AL tr_TR uk_UA vi_VN`},
	{"", ",", 3, `ca_ES de_AT el_GR eu_ES fr_BE fr_CA fr_CH fr_FR fr_LU gl_ES hr_HR it_IT nl_BE nl_NL pl_PL pt_BR pt_PT sl_SI`},
	{" ", ",", 3, `cs_CZ es_CR et_EE fi_FI ka_GE lv_LV mk_MK ru_RU sk_SK sv_FI sv_SE`},
	{",", ".", 2, `en_IN ta_IN te_IN`},
	{"", ".", 3, `ar_SA sr_RS`},
	{"'", ",", 3, `it_CH rm_CH`},
	{"'", ".", 3, `de_CH`},
	{"\x00", ",", 3, `bg_BG`},
}

func (c *Context) numberStyle(locale string) numberStyle {
	for _, style := range numberStyles {
		for name := range strings.FieldsSeq(style.locales) {
			if strings.EqualFold(name, locale) {
				return style
			}
		}
	}
	c.Report(value.LevelWarning, sqlerr.UnknownLocale.New(locale))
	return numberStyles[0]
}

// NumberMarks returns what FORMAT writes in a locale between groups of digits and before
// the fraction, and the length of each group before the last.
func NumberMarks(locale string) (separator, point string, group int) {
	style := new(Context).numberStyle(locale)
	return style.separator, style.point, style.group
}

func format(c *Context, a []value.Value) value.Value {
	style := numberStyles[0]
	if len(a) > 2 {
		style = c.numberStyle(a[2].Text())
	}
	if a[0].IsNull() || a[1].IsNull() {
		return value.Null
	}
	digits := min(max(c.count(a[1]), 0), c.Mode.Rules().MaxScale)
	whole, fraction, _ := strings.Cut(c.roundedText(a[0], digits), ".")
	for i := len(whole) - 3; i > 0 && whole[i-1] != '-'; i -= style.group {
		whole = whole[:i] + style.separator + whole[i:]
	}
	if digits > 0 {
		whole += style.point + (fraction + strings.Repeat("0", digits))[:digits]
	}
	return value.String(whole)
}

// roundedText spells a number without an exponent. A DOUBLE gets no more digits
// than it takes to tell it from its neighbours.
func (c *Context) roundedText(v value.Value, digits int) string {
	n := c.round(v, digits, value.HalfUp)
	if n.Kind() == value.KindDouble && n.Sign() != 0 {
		if shortest := strconv.FormatFloat(n.Float64(), 'f', -1, 64); len(shortest) <= len(n.Text()) {
			return shortest
		}
	}
	return n.Text()
}
