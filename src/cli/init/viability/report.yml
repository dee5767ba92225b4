title: Population viability
subtitle: Growth, risk and what would help
