title: "Printed values: CRI, density dependence"
source: The values are from @nmfs1999. The expressions, tolerances and notes are ours.
