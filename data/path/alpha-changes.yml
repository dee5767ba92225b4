title: How much each suspect changed, by region
source: Table 5 of @anderson1997. The ranks are its authors' judgement.
status: printed
columns:
  variable: What changed.
  symbol: The covariates that it affects.
  lower: In the lower Columbia. 0 is no change, 1 a smaller one and 2 a larger.
  mid: In the mid Columbia.
  snake: In the Snake.
