title: The truth behind the simulated spring chinook
source: Ours, with the sizes taken from @deriso2001 where it gives them.
