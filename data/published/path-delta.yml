title: "Printed values: the delta model"
source: The values are from @deriso2001. The expressions, tolerances, reasons and notes are ours.
