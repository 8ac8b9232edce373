// Package boltzmann draws combinatorial objects with exactly the Boltzmann law.
//
// Given fair bits, an object c has probability x^|c| / C(x), times its weights,
// and divided by |c|! when it is labelled. No draw depends on a rounded value:
// each constant is a certified interval, refined when a random number lands
// inside it.
//
// [Compile] turns a spec into a [Sampler], for a given x, a mean size or a
// window of sizes. Its samples are flat [Object] values, and nothing that makes
// or reads one recurses on its depth.
//
// A [Generator] gives Go values in their place. [For] derives one from a type,
// [NewGenerator] makes one from a function for each alternative, and [Strings]
// gives the sentences of a grammar. The packages below this one print objects
// (render), list them (list), measure them (measure), and feed generators to
// property tests and fuzzers (rapidgen, quickgen, fuzzgen).
//
// A seed gives the same objects on every platform. Across releases it gives the
// same law, but not the same objects.
package boltzmann
