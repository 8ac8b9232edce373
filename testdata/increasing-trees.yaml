# Increasing binary trees: the labels rise along every path from the root.
# Read from left to right, as the text does, they are the permutations.
# Counts from size 0: 1, 1, 2, 6, 24, 120.
labelled: true
classes:
  Tree:
    Leaf: 1
    Node: Box(Z, Tree * Tree)
text: {Leaf: "", Node: "$1$# $2"}
