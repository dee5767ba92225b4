title: "Printed values: the decision analysis"
source: The values are from @peters2001. The expressions, tolerances and notes are ours.
