title: The years behind each estimate of risk
source: The notes to Tables 6 and 7 of @nmfs1999.
status: printed
columns:
  stock: The stock.
  from: The first year of counts used.
  to: The last.
