title: Spring/summer chinook projection matrices
source: Table 11 of @nmfs1999.
status: printed
columns:
  stock: The index stock.
  f3: The top row at age 3, in one-year-olds of both sexes per female. `f4` and `f5` are the same at ages 4 and 5.
  a2: The share of females that pass from age 1 to age 2. `a3`, `a4` and `a5` are the shares that reach those ages still at sea.
  printed_lambda: The yearly growth rate printed beside the matrix.
notes:
  - The top row is given as printed. It must be halved to give the printed growth rates (@sec-halving).
