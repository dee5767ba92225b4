title: Probabilities of recovery as printed
source: Table 4 of @peters2001.
status: printed
columns:
  case: The action and the assumptions.
  variant: Our projection of the same case.
  action: A2 is transport and A3 drawdown.
  hypothesis: The hypothesis about $D$.
  printed: The probability of exceeding 2,500 spawners in years 41 to 48.
