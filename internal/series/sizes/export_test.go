package sizes

// BelowWithin is Below with a given number of steps.
var BelowWithin = below
