title: The eight dams
source: Table 2 of @deriso2001.
columns:
  dam: The dam.
  position: Its place, counting up from the sea.
  since: The first brood of the study to meet it, two years before its smolts did.
  yearly_from: The first brood for which its effect is part of the yearly $\mu$, and no longer a fixed toll.
