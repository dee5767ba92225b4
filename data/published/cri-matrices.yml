title: "Printed values: CRI, matrices and actions"
source: The values are from @nmfs1999. The expressions, tolerances and notes are ours.
