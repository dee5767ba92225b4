title: Spring/summer chinook spawners and recruits
source: Table 1 of @nmfs1999, from redd counts compiled by PATH.
columns:
  stock: The index stock.
  year: The brood year.
  spawners: Adults on the spawning grounds, without jacks, in fish.
  recruits: Their offspring that returned to the spawning grounds, in fish.
notes:
  - >
    The printed heading is out of order, and is mended here. Its column pairs are Marsh, Johnson,
    Imnaha, Sulphur, Bear Valley, Poverty Flat and Minam. The rows for 1991 to 1993 leave out Imnaha
    and Minam. The evidence is in @sec-heading.
  - The printed title says 1957 to 1990; the rows are for 1980 to 1993.
