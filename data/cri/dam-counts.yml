title: Fall chinook and steelhead at the uppermost dam
source: Tables 2 and 3 of @nmfs1999, from dam counts compiled by PATH.
columns:
  stock: Snake River fall chinook or steelhead.
  year: The brood year.
  spawners: Adults counted at the uppermost dam, in fish.
  recruits: Their offspring counted there, in fish; without jacks for fall chinook. Empty until the whole brood has returned.
