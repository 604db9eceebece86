package pattern

import "regexp"

// The pieces of a plain pattern.
const (
	plainEscape = `\\[^0-9A-Za-z]|\\[dswnrt]`
	plainClass  = `\[\^?(?:[^\]\[\\^]|` + plainEscape + `)(?:[^\]\[\\]|` + plainEscape + `)*\]`
	plainAtom   = `[^\[\\(){|?*+^$]|\\[DSW]|` + plainEscape + `|` + plainClass + `|\)`
	plainRepeat = `(?:[?*+]|\{[0-9]{1,2}(?:,[0-9]{0,2})?\})\??`
	plainOther  = `[|^$]|\\[bB]|\((?:\?(?::|<?[=!]))?`
)

// Plain matches the patterns that PostgreSQL reads as MySQL does, once a helper has
// respelled their dots, dollars and word boundaries. It is itself read alike by
// PostgreSQL and by package regexp.
const Plain = `^(?:(?:` + plainAtom + `)(?:` + plainRepeat + `)?|` + plainOther + `)*$`

var plain = regexp.MustCompile(Plain)

// IsPlain reports whether [Plain] matches a pattern.
func IsPlain(source string) bool { return plain.MatchString(source) }
