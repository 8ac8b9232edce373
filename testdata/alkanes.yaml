# Alkanes C(n)H(2n+2), by carbon atoms, without regard to stereoisomers.
# A carbon atom has at most four others for neighbours; hydrogen is left out.
# Counts from size 1: 1, 1, 1, 2, 3, 5, 9, 18, 35, 75, 159.
classes:
  Alkane: Unrooted(Z, ..4)
