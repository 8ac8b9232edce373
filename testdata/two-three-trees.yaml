# Balanced 2-3 trees, by leaves: a leaf, or such a tree in which every leaf has
# been given two or three children.
# Counts from size 1: 1, 1, 1, 1, 2, 2, 3, 4, 5, 8, 14, 23.
classes:
  Tree:
    Root: Z
    Deeper: Subst(Node, Tree)
  Node: {Two: Z^2, Three: Z^3}
text: {Root: "$#", Deeper: "$1", Two: "($#1,$#2)", Three: "($#1,$#2,$#3)"}
