title: Counts of breeding adults
source: Drawn from a random walk, as an example.
status: simulated  # Remove this line when the counts are real.
columns:
  site: The colony.
  year: The breeding season.
  adults: Adults on the colony at the peak of the season.
