package property

import (
	"math/rand/v2"
	"strings"
)

// A grammar gives the forms of each sort of phrase. In a form, {x} is a phrase of the sort x.
type grammar map[string]rule

// A rule has the forms that end the recursion, and the others.
type rule struct{ leaves, branches []string }

// forms splits a list at its line ends and bars.
func forms(list string) []string {
	var all []string
	for line := range strings.Lines(list) {
		if line = strings.TrimSpace(line); line != "" {
			all = append(all, strings.Split(line, " ¦ ")...)
		}
	}
	return all
}

// A phrase is a form, cut at its holes, and what fills them.
type phrase struct {
	sort  string
	texts []string
	parts []phrase
	// bare says that the phrase leaves out its outer brackets where precedence allows.
	bare bool
}

// isChoice reports whether the phrase's form only chooses another sort.
func (p phrase) isChoice() bool { return len(p.parts) == 1 && p.texts[0]+p.texts[1] == "" }

func (g grammar) generate(r *rand.Rand, sort string, depth int) phrase {
	choices := g[sort].branches
	if len(choices) == 0 || len(g[sort].leaves) > 0 && (depth <= 0 || r.IntN(5) == 0) {
		choices = g[sort].leaves
	}
	p := phrase{sort: sort, bare: r.IntN(4) > 0}
	for rest := pick(r, choices); ; {
		before, after, found := strings.Cut(rest, "{")
		if p.texts = append(p.texts, before); !found {
			return p
		}
		sort, rest, _ = strings.Cut(after, "}")
		below := depth - 1
		if before == "" && rest == "" && len(p.parts) == 0 { // a form that only chooses a sort adds no depth
			below = depth
		}
		p.parts = append(p.parts, g.generate(r, sort, below))
	}
}

// String returns the phrase's text. It keeps the outermost brackets, so that the text can stand anywhere.
func (p phrase) String() string {
	return p.join(func(i int) string {
		text := p.parts[i].String()
		if p.parts[i].bare && !p.isChoice() && p.parts[i].outerLevel() > 0 && !p.needsBrackets(i) {
			return text[1 : len(text)-1]
		}
		return text
	})
}

// bracketed returns the phrase's text with all its brackets.
func (p phrase) bracketed() string {
	return p.join(func(i int) string { return p.parts[i].bracketed() })
}

// join fills the holes of the phrase's form with the text that part gives for each.
func (p phrase) join(part func(i int) string) string {
	var text strings.Builder
	for i := range p.parts {
		text.WriteString(p.texts[i] + part(i))
	}
	return text.String() + p.texts[len(p.parts)]
}
