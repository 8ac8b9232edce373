// Package oracle evaluates the generating functions of a spec with proof: every
// interval that it returns contains the true value, and an x is refused as too
// large only when that has been shown.
//
// Values and radii are [interval.Real] numbers, which can be enclosed to any
// precision; [interval.Decimal] prints them. The generating function of a
// labelled spec is the exponential one, and all include the spec's weights.
// [New] gives the values at an x, [Radius] the radius of convergence, and [Tune]
// an x and weights for a mean size or a window. Results are the same on every
// platform.
package oracle
