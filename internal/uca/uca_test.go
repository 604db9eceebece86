package uca

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
	"unicode"
)

// Indexes that exist are ordered by these keys. If this test fails, they would be wrong.
func TestKeysNeverChange(t *testing.T) {
	for want, c := range map[string]*Collator{
		"edf37b0abe28bb83": {Version: V400, Padded: true},
		"65452828b7a839a4": {Version: V520, Padded: true},
		"bc08041cee9fc462": {Version: V900, Strength: Tertiary, Tailoring: "n<ñ z<ź<ż s<ş=ș ae=ä"},
	} {
		digest := sha256.New()
		for r := rune(0); r <= unicode.MaxRune; r++ {
			if r < 0x30000 || r%0x101 == 0 || r>>12 == 0xE0 {
				digest.Write([]byte(c.Key(string(r)) + "\n"))
			}
		}
		if got := fmt.Sprintf("%x", digest.Sum(nil)[:8]); got != want {
			t.Errorf("the keys have the digest %s, want %s", got, want)
		}
	}
}

func TestOrder(t *testing.T) {
	for order, c := range map[string]*Collator{
		"< _ < - < 🙂 < 🙃 < 1 = ¹ < a = Á = a\x01 < ae = Æ < n = ñ < ss = ß < α < и < й < 한 = \u1112\u1161\u11ab < 一 = ⼀ < 㐀 < \u0378": {Version: V900},
		"< a = A < á = a\u0301 < ä < ab < ss < ß":         {Version: V900, Strength: Secondary},
		"< a < ａ < A < á < Á < ab < aB < Ab":              {Version: V900, Strength: Tertiary},
		"< n < nz < nя < ñ = Ñ < ña < o < z < ź < źz < ż": {Version: V900, Tailoring: "n<ñ z<ź<ż"},
		"< a < a\u00a0b < ab < ss = ß = ss\u00a0 < 🙂 = 🙃": {Version: V400, Padded: true},
	} {
		words := strings.Split(" "+order, " ")
		for i := 0; i+2 < len(words); i += 2 {
			a, b, want := words[i], words[i+2], -strings.Count(words[i+1], "<")
			if got := c.Compare(a, b); got != want || c.Compare(b, a) != -want || !c.Padded && strings.Compare(c.Key(a), c.Key(b)) != want {
				t.Errorf("%q and %q compare as %d, want %d", a, b, got, want)
			}
		}
	}
}

func TestEqualsAndText(t *testing.T) {
	c := &Collator{Version: V900}
	for r, member := range map[rune]rune{'e': 'É', '%': '％', '一': '⼀', '⼀': '一', '龥': '龥', '가': '㉮'} {
		if equals := string(c.Equals(r)); !strings.ContainsRune(equals, r) || !strings.ContainsRune(equals, member) {
			t.Errorf("%c equals %s, want %c too", r, equals, member)
		}
	}
	if got := c.Text(c.Key("Maß 中")); got != "MASS 中" {
		t.Errorf("got the text %q", got)
	}
}
