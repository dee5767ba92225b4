title: Where the fall chinook stocks spawn
source: Figure 1 of @peters2001.
columns:
  stock: The stock.
  region: Its region, as the alpha model divides the basin.
  dams: The mainstem dams between it and the sea.
