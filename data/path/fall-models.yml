title: The thirty fall chinook models as printed
source: Table 2 of @peters2001.
status: printed
columns:
  number: The paper's number for the model.
  fit: Our name for it. A CRiSP model and its FLUSH twin share one.
  passage: The passage model.
  climate: What stands for the ocean's good and bad years.
  E: The worth of a hatchery-born spawner.
  D: The survival of transported fish below the dams, relative to the others.
  step_year: The brood year in which extra mortality starts.
  STEP: That mortality.
  k: The number of Snake River parameters.
  AIC: Akaike's criterion.
  BIC: The Bayesian criterion.
  held: The parameter that was fixed, if any.
notes: Models 27 and 28 print STEP with the opposite sign to the paper's equation 1. The file keeps the printed sign.
