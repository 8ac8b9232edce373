package boltzmann

import (
	"context"
	"slices"

	"example.com/bgen/internal/base/contexts"
	"example.com/bgen/internal/grammar"
	"example.com/bgen/internal/notation/specerr"
	"example.com/bgen/internal/sample/balanced"
	"example.com/bgen/spec"
)

// WithWeights returns s with the weights that [Compile] would choose for its named
// alternatives written out, to print or to edit. Under the same options it has the same
// law. If s is not balanced (see [spec.Balanced]), no weight is chosen.
func WithWeights(ctx context.Context, s *spec.Spec, options Options) (*spec.Spec, error) {
	if s == nil || grammar.Of(s) == nil {
		return nil, errNoSpec
	}
	g := *grammar.Of(s)
	if !g.Defaults.Balance {
		return s, nil
	}
	weighted, err := balanced.Weigh(contexts.OrBackground(ctx), &g, options.engine())
	if err != nil {
		return nil, specerr.Public(err)
	}
	g.Nodes = slices.Clone(g.Nodes)
	for id := range g.Written().Nodes {
		g.Nodes[id].Weight = weighted.Nodes[id].Weight
	}
	written := spec.Spec(grammar.Wrap(&g))
	return &written, nil
}
