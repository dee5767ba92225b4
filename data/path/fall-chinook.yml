title: Three fall chinook stocks
source: Table 1 of @peters2001, from PATH's run reconstructions.
columns:
  stock: Snake River, Hanford Reach or Deschutes River.
  year: The brood year.
  spawners: Wild and hatchery-born adults that spawned, in fish.
  recruits: Their offspring that would have reached the Columbia's mouth with no ocean fishery, in fish.
  hatchery: The share of the spawners that were born in a hatchery.
  survival: $e^{-M}$, the share of smolts that passed the dams alive, in the river or by truck.
  transported: $P$, the share of the smolts below the last dam that were carried there.
notes: The last two columns are the mean of two passage models, CRiSP and FLUSH. They are not measurements.
