// Package engine draws objects with exactly the Boltzmann law, alone or
// conditioned on a window of sizes.
//
// A grammar is compiled to a flat program of sites (program.go). A site at a
// level k, that is with x^k for x, has a rule: the exact law of its decision
// (rule.go, cycles.go). A machine is a program with its rules at one x. The builder
// runs it on an explicit stack and writes the object's code (build.go,
// collection.go).
//
// Think of each rule as dealing from its own endless tape of independent
// outcomes. How much of each tape an object uses, and so its size, does not
// depend on the order in which the pending sites are served: serving one only
// adds work, and never changes what another tape holds. So a search for a size
// (search.go, stream.go) may serve the sites in bulk, keep only histograms, and
// leave it to the builder to replay the tapes (tape.go).
//
// The ways to meet a size are listed in method.go, and most of them fill those tapes.
package engine
