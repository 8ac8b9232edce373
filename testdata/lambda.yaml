# λ-terms with de Bruijn indices, by constructors. The index 2 is the variable
# bound three abstractions up, and has size 3, as Succ(Succ(Zero)). Terms need
# not be closed. Try --format text.
# Counts from size 1: 1, 2, 4, 9, 22, 57, 154, 429.
classes:
  Term:
    Var: Index
    Abs: Z * Term
    App: Z * Term * Term
  Index:
    Zero: Z
    Succ: Z * Index
text:
  Var: "$1"
  Abs: "λ$1"
  App: "($1 $2)"
  Zero: "0"
  Succ: "$|1|" # the size of the index below
