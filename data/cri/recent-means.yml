title: Recent sizes of the spring/summer stocks
source: Table 6 of @nmfs1999.
status: printed
columns:
  stock: The index stock.
  through: The last of the five years.
  mean_spawners: The mean of five yearly counts, in fish.
notes:
  - The counts behind these means were not printed. Each mean is used only until its stock's own series reaches the same year.
