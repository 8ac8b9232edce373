// Package engine draws objects with exactly the Boltzmann law, alone or
// conditioned on a window of sizes.
//
// A grammar is compiled to a flat program of sites (program.go). A site at a
// level k, that is with x^k for x, has a rule: the exact law of its decision
// (rule.go, cycles.go). The builder runs the program on an explicit stack and
// writes the object's code (build.go, bag.go).
//
// Think of each rule as dealing from its own endless tape of independent
// outcomes. How much of each tape an object uses, and so its size, does not
// depend on the order in which the pending sites are served: serving one only
// adds work, and never changes what another tape holds. So a search for a size
// (search.go) may serve the sites in bulk, keep only histograms, and leave it to
// the builder to replay the tapes of the attempt that succeeded (lane.go). Other
// methods fill the same tapes: the cycle lemma for trees (trees.go), a forced last
// step for words (spine.go), and a scan of subtrees (fringe.go). plan.go chooses.
package engine
