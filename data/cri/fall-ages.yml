title: Fall chinook rates by age
source: Table 12 of @nmfs1999.
status: printed
columns:
  age: In years.
  frequency: The share of female spawners of that age.
  ocean_harvest: The share caught at sea, 1993 to 1996.
  eggs: Female eggs per female spawner.
  propensity: The share of females at sea that return to breed at that age.
notes:
  - The table prints four fecundities for five ages. They belong to ages 3 to 6, since no female breeds at age 2.
