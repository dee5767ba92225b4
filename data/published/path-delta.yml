title: "Printed values: the delta model"
source: The values are from @deriso2001. The expressions, tolerances and notes are ours.
