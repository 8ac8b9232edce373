// Package perfect samples the stationary law of a finite Markov chain exactly, by
// coupling from the past: there is no burn-in to choose and no bias left to bound.
//
// A chain is a list of events, each with a rational rate, and a rule that gives the
// state after an event: see [Chain]. The sampler starts every state at once, some
// steps before time 0, and drives them all by the same events. If they have not met
// by time 0 it starts twice as far back, keeping the events that it has seen. The
// constructors differ only in how they follow "every state":
//
//	[NewStates]     the set itself: any small chain
//	[NewMonotone]   the extreme states, if events keep an order
//	[NewEnvelope]   a box around the states
//	[NewSplit]      a box, and then its states once they are few
//	[New]           a [Tracker] of your own, over events of your own
//
// A small chain needs no coupling: [NewSolved] draws from the solution of its equations.
//
// Events are drawn again from saved generator states, so memory does not grow with
// the coupling time. A sampler that reaches its step limit fails, and does not retry:
// keeping only the runs that couple early would bias the law, and so would a caller
// that ignored the error and drew again.
//
// Packages queueing and ising, below this one, hold ready-made models. Package
// hitting bounds the time that a chain takes to reach a state.
package perfect
