title: Names of the vital rates
source: The rates that Figures 4 and 10 of @nmfs1999 show.
status: printed
columns:
  rate: The symbol in this report's matrices.
  meaning: What the figures call it.
