title: The thirteen spring/summer stocks of the delta model
source: Table 1 of @deriso2001.
columns:
  stock: The stock.
  region: Lower river or Snake River.
  first: The first brood year with both spawners and recruits.
  last: The last.
  dams: The mainstem dams below it today.
  introduced: Whether people founded the run.
