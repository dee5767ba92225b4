title: The 37 delta models as printed
source: Table 3 of @deriso2001. The descriptions are shortened.
status: printed
columns:
  model: The paper's number for the model.
  passage: The form of passage mortality. CRiSP and FLUSH are passage models, and T1 and T2 their assumptions about transport.
  year_effect: Whether the year effect is common to all stocks, regional or absent.
  intercept: Whether each stock has its own $a$.
  spawner_error: Whether true spawners are estimated.
  starred: Whether the paper marks it as a top model.
  ssq: The sum of squares.
  p: The number of parameters.
  n: The number of squared terms.
  aic: Akaike's criterion.
  bic: The Bayesian criterion.
  mu: Mean differential mortality, for the broods of 1970 to 1990.
  a: Mean Ricker $a$ of the Snake River stocks.
notes: The table's two halves are printed apart. They are joined here in row order.
