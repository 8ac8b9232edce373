package polya

import "example.com/bgen/oracle/interval"

// Enclosures is the arithmetic of intervals at prec bits, for the sums of [Sets],
// whose coefficients are 1 and -1.
func Enclosures(prec uint) Arithmetic[interval.Interval] {
	return func(terms []Term[interval.Interval], divisor int) interval.Interval {
		var sum interval.Interval
		for i := range terms {
			product := terms[i].A.Mul(terms[i].B, prec)
			if terms[i].Coefficient < 0 {
				product = product.Neg()
			}
			sum = sum.Add(product, prec)
		}
		return sum.Quo(interval.FromInt(int64(divisor)), prec)
	}
}
