package builtin

import "github.com/sproc/sproc/internal/value"

// A generator is MySQL's source of pseudo-random numbers, made from two seeds.
type generator struct{ x, y uint64 }

const generatorModulus = 1<<30 - 1

func newGenerator(x, y uint32) *generator {
	return &generator{uint64(x) % generatorModulus, uint64(y) % generatorModulus}
}

// next returns a number from 0 up to 1.
func (g *generator) next() float64 {
	g.x = (g.x*3 + g.y) % generatorModulus
	g.y = (g.x + g.y + 33) % generatorModulus
	return float64(g.x) / generatorModulus
}

func (g *generator) nextByte() byte { return byte(g.next() * 255) }

// generatorFor seeds a generator with MySQL's old hash of a password.
func generatorFor(password string) *generator {
	x, y, sum := uint32(1345345333), uint32(0x12345671), uint32(7)
	for _, b := range []byte(password) {
		if b != ' ' && b != '\t' {
			x ^= (x&63+sum)*uint32(b) + x<<8
			y += y<<8 ^ x
			sum += uint32(b)
		}
	}
	return newGenerator(x&(1<<31-1), y&(1<<31-1))
}

// scramble returns ENCODE or DECODE. They are no sound cipher, and serve only to
// read and write what an old application has stored.
func scramble(encoding bool) body {
	return func(_ *Context, a []value.Value) value.Value {
		g := generatorFor(a[1].Text())
		var plain, coded [256]byte
		for i := range plain {
			plain[i] = byte(i)
		}
		for i := range plain {
			j := g.nextByte()
			plain[i], plain[j] = plain[j], plain[i]
		}
		for i, b := range plain {
			coded[b] = byte(i)
		}
		text, shift := []byte(a[0].Text()), byte(0)
		for i, b := range text {
			if shift ^= g.nextByte(); encoding {
				text[i], shift = coded[b]^shift, shift^b
			} else {
				text[i] = plain[b^shift]
				shift ^= text[i]
			}
		}
		return value.Bytes(text)
	}
}
