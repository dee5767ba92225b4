title: Broods of an imaginary stock
source: Drawn from a Ricker curve with autocorrelated errors, as an example.
status: simulated  # Remove this line when the broods are real.
columns:
  year: The brood year.
  spawners: The escapement in that year.
  recruits: The adults that it produced, before any harvest.
