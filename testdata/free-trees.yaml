# Free trees: no root, no order among neighbours and no labels.
# With --labelled there are n^(n-2). For a graph library, use --format graph.
# Counts from size 1: 1, 1, 1, 2, 3, 6, 11, 23, 47, 106.
classes:
  Tree: Unrooted(Z)
