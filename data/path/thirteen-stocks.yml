title: The delta model's own series, for those who hold them
source: Not printed in @deriso2001, which took them from Beamesderfer and others (1997). We found no public copy.
columns:
  stock: A name from `delta-stocks.csv`.
  year: The brood year.
  spawners: Spawners, in fish.
  recruits: Recruits to the Columbia River, in fish.
notes: >
  While this file has only its heading, simulated series stand in for it and are labelled so. Add the
  real rows and build again, and the models that need nothing else are fitted to them.
