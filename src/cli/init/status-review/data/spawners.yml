title: Spawners of four imaginary populations
source: Drawn from correlated random walks, with errors of counting, as an example.
status: simulated  # Remove this line when the counts are real.
columns:
  population: The population.
  year: The year of spawning.
  spawners: Spawners of all origins. It is blank for a year with no survey.
  wild_fraction: The share of them that were born in the wild. It may be blank.
