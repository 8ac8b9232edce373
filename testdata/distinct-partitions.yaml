# Integer partitions into distinct parts, by their sum.
# Counts from size 0: 1, 1, 1, 2, 2, 3, 4, 5, 6.
classes:
  Partition: PSet(Part)
  Part: Seq(Z, 1..)
text:
  Partition: "${-1:+}" # largest first, as in 5+3+1
  Part: "$|1|"
