package series

// eulerLayers is layers for a component that is known in full beforehand and has
// no weights. It multiplies out (1 + u·x^s)^a or (1 − u·x^s)^−a over the sizes s
// that have a objects, largest first, when at most n/s components fit in size n.
// That takes n² log k steps where a stays small, as for partitions, and never
// more than about n²k.
func (c *circuit[T, P]) eulerLayers(p place, lo, hi, upto int) []*gate[T] {
	c.staged = true
	a := c.component(p, 1)
	each := int(max(a.least, 1))
	table := &gate[T]{stage: c.stage, inputs: []*gate[T]{a}}
	layers := make([]*gate[T], hi+1)
	for j := range layers {
		layers[j] = &gate[T]{stage: c.stage, least: int64(j * each), upto: upto - max(lo-j, 0)*each, inputs: []*gate[T]{table}}
		c.hold(200 + 64*int64(layers[j].upto-j*each))
	}
	table.prepare = func() {
		for j, layer := range layers {
			layer.known = make([]T, layer.upto+1-j*each)
		}
		P(&layers[0].known[0]).SetInt64(1)
		for s := upto; s > 0 && c.ok(); s-- {
			if a.at(s) != nil {
				c.addSize(p, layers[:min(hi, upto/s)+1], s, a.at(s))
			}
		}
	}
	return layers
}

// addSize lets the layers, which hold only larger components so far, take from
// so many objects of size s. Multiplying by (1 + y)^a goes down the layers, and
// dividing by (1 − y)^a goes up them.
func (c *circuit[T, P]) addSize(p place, layers []*gate[T], s int, objects *T) {
	distinct := c.distinct(p)
	factors := []*T{c.integer(1)} // ± the binomial coefficients
	for t := 1; t < len(layers); t++ {
		next := c.integer(int64(1 - t))
		if P(next).Add(next, objects); P(next).Sign() == 0 {
			break
		}
		if !distinct && t > 1 {
			P(next).Neg(next)
		}
		factors = append(factors, P(next).Quo(P(next).Mul(next, factors[t-1]), c.integer(int64(t))))
	}
	part := new(T)
	for step := 1; step < len(layers); step++ {
		j := step
		if distinct {
			j = len(layers) - step
		}
		to, grown := layers[j], 0
		for t := 1; t <= j && t < len(factors) && c.ok(); t++ {
			from := layers[j-t]
			for m := j * s; m <= to.upto; m++ {
				if source := &from.known[m-t*s-int(from.least)]; P(source).Sign() != 0 {
					sum := &to.known[m-int(to.least)]
					c.spend(source, factors[t])
					grown -= c.bits(sum)
					grown += c.bits(P(sum).Add(sum, P(part).Mul(source, factors[t])))
				}
			}
		}
		c.Steep += int64(grown / 8)
		c.hold(int64(grown / 8))
	}
}
