title: Escapement goal
subtitle: Reference points from spawners and recruits
