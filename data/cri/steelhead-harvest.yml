title: Steelhead growth rates and harvest
source: Section 1.7 of @nmfs1999.
status: printed
columns:
  run: Both runs together, or the A- or B-run alone.
  lambda: The yearly growth rate under the present harvest.
  harvest: The share of returning adults that is caught.
  reduced_to: The lower harvest rate that the paper considers.
