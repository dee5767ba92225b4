title: "Printed values: the fall chinook models"
source: The values are from @peters2001. The expressions, tolerances and notes are ours.
