title: Status review
subtitle: Abundance, trend and risk of a group of populations
