title: Fall chinook rates for all ages
source: Table 12 and Section 1.6 of @nmfs1999, with our own choices where it is silent.
status: printed
columns:
  value: In the units that `meaning` gives; rates and shares are fractions.
  status: Whether the value was printed, assumed on its merits, or calibrated to a printed result.
