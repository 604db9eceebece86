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
}

func (g grammar) generate(r *rand.Rand, sort string, depth int) phrase {
	choices := g[sort].branches
	if len(choices) == 0 || len(g[sort].leaves) > 0 && (depth <= 0 || r.IntN(5) == 0) {
		choices = g[sort].leaves
	}
	p := phrase{sort: sort}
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

func (p phrase) String() string {
	var text strings.Builder
	for i, part := range p.parts {
		text.WriteString(p.texts[i] + part.String())
	}
	return text.String() + p.texts[len(p.parts)]
}
