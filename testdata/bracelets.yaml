# Bracelets: rings of beads in two colours, which can be turned round and turned over.
# Counts from size 1: 2, 3, 4, 6, 8, 13, 18, 30, 46, 78.
classes:
  Bracelet: Polygon(Bead)
  Bead: {Black: Z, White: Z}
text: {Black: "●", White: "○"}
