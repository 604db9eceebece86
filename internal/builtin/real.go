package builtin

import "math"

// The C library that MySQL calls rounds its results correctly, all but always.
// Go's is a few units off in the last place, and math.Pow by a hundred, which
// shows in the digits of compound interest. This file computes with twice the
// precision and rounds once.

// A wide is the number hi + lo, where hi is that sum rounded.
type wide struct{ hi, lo float64 }

var (
	one    = wide{hi: 1}
	ln2    = wide{math.Ln2, 2.3190468138462996e-17}
	ln10   = wide{math.Ln10, -2.1707562233822494e-16}
	halfPi = wide{math.Pi / 2, 6.123233995736766e-17}
)

// seriesTerms is enough for a Taylor series at an argument below one.
const seriesTerms = 24

func exactSum(a, b float64) wide {
	sum := a + b
	part := sum - a
	return wide{sum, a - (sum - part) + (b - part)}
}

func (a wide) add(b wide) wide {
	high, low := exactSum(a.hi, b.hi), exactSum(a.lo, b.lo)
	high = exactSum(high.hi, high.lo+low.hi)
	return exactSum(high.hi, high.lo+low.lo)
}

func (a wide) neg() wide { return wide{-a.hi, -a.lo} }

func (a wide) mul(b wide) wide {
	product := float64(a.hi * b.hi) // the conversion forbids fusing
	return exactSum(product, math.FMA(a.hi, b.hi, -product)+a.hi*b.lo+a.lo*b.hi)
}

func (a wide) times(f float64) wide { return a.mul(wide{hi: f}) }

func (a wide) div(b wide) wide {
	q := a.hi / b.hi
	return exactSum(q, a.add(b.times(-q)).hi/b.hi)
}

// exp returns e^a as a number near one and a power of two.
func (a wide) exp() (wide, int) {
	k := math.Round(a.hi / math.Ln2)
	r, sum := a.add(ln2.times(-k)), one
	for n := seriesTerms; n > 0; n-- {
		sum = one.add(sum.mul(r).div(wide{hi: float64(n)}))
	}
	return sum, int(k)
}

// wideLog improves math.Log by a step of Newton's method. x is positive.
func wideLog(x float64) wide {
	m, e := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, e = 2*m, e-1
	}
	guess := wide{hi: math.Log(m)}
	inverse, k := guess.neg().exp()
	return guess.add(inverse.times(math.Ldexp(m, k)).add(one.neg())).add(ln2.times(float64(e)))
}

func wideSinCos(x float64) (sin, cos wide) {
	if math.Abs(x) > 1e9 {
		s, c := math.Sincos(x)
		return wide{hi: s}, wide{hi: c}
	}
	const halfPiTail = -1.4973849048591698e-33
	k := math.Round(x / halfPi.hi)
	r := wide{hi: x}
	for _, part := range [...]float64{halfPi.hi, halfPi.lo, halfPiTail} {
		r = r.add(wide{hi: part}.times(-k))
	}
	square := r.mul(r).neg()
	sin, cos = one, one
	for n := float64(seriesTerms); n > 0; n -= 2 {
		sin = one.add(sin.mul(square).div(wide{hi: n * (n + 1)}))
		cos = one.add(cos.mul(square).div(wide{hi: n * (n - 1)}))
	}
	sin = sin.mul(r)
	for range int(k) & 3 {
		sin, cos = cos, sin.neg()
	}
	return sin, cos
}

// refined returns better, unless rough is at an edge of the range, where better is not reliable.
func refined(rough float64, better func() float64) float64 {
	if size := math.Abs(rough); size > 1e-290 && size < 1e290 {
		if f := better(); !math.IsNaN(f) {
			return f
		}
	}
	return rough
}

func roundedExp(a wide) float64 {
	m, k := a.exp()
	return math.Ldexp(m.hi, k)
}

func exp(x float64) float64 {
	return refined(math.Exp(x), func() float64 { return roundedExp(wide{hi: x}) })
}

func power(x, y float64) float64 {
	rough := math.Pow(x, y)
	if x == 0 || y == 2 || y == 0.5 {
		return rough
	}
	return refined(rough, func() float64 { return math.Copysign(roundedExp(wideLog(math.Abs(x)).times(y)), rough) })
}

func ln(x float64) float64 { return wideLog(x).hi }

func log2(x float64) float64 { return ln(x) / math.Ln2 }

func log10(x float64) float64 { return wideLog(x).div(ln10).hi }

func sin(x float64) float64 {
	s, _ := wideSinCos(x)
	return s.hi
}

func cos(x float64) float64 {
	_, c := wideSinCos(x)
	return c.hi
}

func tan(x float64) float64 {
	s, c := wideSinCos(x)
	return s.div(c).hi
}

// angle improves math.Atan2 by a step of Newton's method.
func angle(y, x wide) float64 {
	guess := math.Atan2(y.hi, x.hi)
	return refined(guess, func() float64 {
		s, c := wideSinCos(guess)
		return guess + y.mul(c).add(x.mul(s).neg()).hi/(x.hi*c.hi+y.hi*s.hi)
	})
}

// otherLeg returns the square root of 1 - x².
func otherLeg(x float64) wide {
	square := one.add(wide{hi: x}.times(-x))
	root := wide{hi: math.Sqrt(square.hi)}
	if root.hi == 0 {
		return root
	}
	return root.add(square.div(root)).times(0.5)
}

func asin(x float64) float64 { return angle(wide{hi: x}, otherLeg(x)) }

func acos(x float64) float64 { return angle(otherLeg(x), wide{hi: x}) }
