package tune

import (
	"math"
	"math/big"

	"example.com/bgen/oracle/interval"
)

// logPrec is the precision of log x. A tree of mean size [MaxMean] needs 150 bits.
const logPrec = 384

func newLog(t float64) *big.Float { return new(big.Float).SetPrec(logPrec).SetFloat64(t) }

// moved returns t + step, and distance returns to - from.
func moved(t *big.Float, step float64) *big.Float {
	sum := newLog(step)
	return sum.Add(sum, t)
}

func distance(from, to *big.Float) float64 { return toFloat(newLog(0).Sub(to, from)) }

func toFloat(f *big.Float) float64 {
	x, _ := f.Float64()
	return x
}

// shortest returns the decimal of fewest digits whose ratio to scale·e^t is
// within about width of 1.
func shortest(scale *big.Rat, t *big.Float, width float64) *big.Rat {
	_, exp := math.Frexp(width)
	prec := uint(32 + max(0, -exp))
	centre := interval.New(t, t).Exp(prec).Mul(interval.FromRat(scale, prec), prec).Lo()
	slack := new(big.Float).Mul(centre, big.NewFloat(width))
	for digits := 0; ; digits++ {
		r, _ := new(big.Rat).SetString(centre.Text('e', digits))
		miss := new(big.Float).SetPrec(prec).SetRat(r)
		if miss.Sub(miss, centre).Abs(miss).Cmp(slack) <= 0 {
			return r
		}
	}
}

// brief writes a number for a message.
func brief(r *big.Rat) string { return new(big.Float).SetPrec(64).SetRat(r).Text('g', 12) }

// logOf returns log x.
func logOf(x *big.Rat) *big.Float {
	prec := uint(min(logPrec, 96+x.Num().BitLen()))
	return interval.FromRat(x, prec).Log(prec).Lo()
}

// expOf returns a rational of prec bits next to e^t.
func expOf(t *big.Float, prec uint) *big.Rat {
	x, _ := interval.New(t, t).Exp(prec).Lo().Rat(nil)
	return x
}
