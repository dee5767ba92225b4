title: Schedules for the river fishery
source: Ours, from the outline in Table 3 of @peters2001. The schedules that it used are not printed.
status: assumed
columns:
  plan: The schedule.
  from: The least run at the river mouth, in fish, to which the rate applies.
  rate: The share of the run that is caught.
  reason: Why this value.
