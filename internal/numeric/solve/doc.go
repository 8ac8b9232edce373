// Package solve encloses the generating functions of a grammar. Every interval
// that it returns is proved to contain the true value, and an x is called too
// large only with a proof. The proofs are in docs/oracle.md.
//
// The weight ω of an object is x^size times the weights that it uses. The value
// of a node at level k is the sum of ω^k over its objects: its generating
// function at x^k, with every weight raised to the power k.
//
// A model adds to the shape of a grammar what depends on its weights. A tier does
// its best at one x and one precision: its enclosures are always right, and
// may be wide or unbounded. A [System] climbs through tiers until one is tight
// enough. Within a tier, each value is a function of its node and level alone, so
// what has been cached never changes a result.
package solve
