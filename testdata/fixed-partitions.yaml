# Integer partitions into exactly M parts, by their sum. Here M is 5.
# Counts from size 5: 1, 1, 2, 3, 5, 7, 10, 13.
classes:
  Partition: MSet(Part, 5)
  Part: Seq(Z, 1..)
text:
  Partition: "${-1:+}" # largest first, as in 5+3+1
  Part: "$|1|"
