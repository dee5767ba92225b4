title: Yearly rates of an imaginary bird
source: Drawn at random about chosen means, as an example.
status: simulated  # Remove this line when the rates are real.
columns:
  year: The year.
  adults: Adult females at the census, just after breeding. Only the last count is used.
  fecundity: Female young for each adult female.
  juvenile_survival: The share of young that live to become adults.
  adult_survival: The share of adults that live another year.
