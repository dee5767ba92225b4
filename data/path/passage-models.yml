title: Smolt survival in the two passage models
source: Table 3 and the text of @peters2001.
status: printed
columns:
  passage: The passage model.
  in_river: Mean survival of smolts that swim past eight dams.
  drawdown_high: Mean survival after drawdown, if 89% survive the restored reach.
  drawdown_low: The same if 61% do.
