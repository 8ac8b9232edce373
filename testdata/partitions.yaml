# Integer partitions: multisets of positive integers, by their sum. The part k
# is a sequence of k atoms.
# Counts from size 0: 1, 1, 2, 3, 5, 7, 11, 15, 22.
classes:
  Partition: MSet(Part)
  Part: Seq(Z, 1..)
text:
  Partition: "${-1:+}" # largest first, as in 5+3+1
  Part: "$|1|"
