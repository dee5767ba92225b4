title: Probabilities of recovery as printed
source: Table 4 of @peters2001.
status: printed
columns:
  case: The action and the assumptions.
  variant: Our projection of the same case.
  action: Transport is the paper's A2, and drawdown its A3.
  hypothesis: The hypothesis about $D$.
  printed: The probability of exceeding 2,500 spawners in years 41 to 48.
