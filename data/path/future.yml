title: Inputs to the fall chinook projections
source: The printed values are from @peters2001. The others are ours.
