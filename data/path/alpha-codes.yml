title: Names for the alpha model's hypotheses
source: The codes are from Tables 1, 2 and 4 of @anderson1997. The names are ours.
columns:
  code: The paper's code. A is for smolts that swim, B for those that are transported and E for the environment.
  name: What the hypothesis blames.
