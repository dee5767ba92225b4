title: "Printed values: CRI, extinction risk"
source: The values are from @nmfs1999. The expressions, tolerances and notes are ours.
