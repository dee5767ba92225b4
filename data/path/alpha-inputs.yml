title: An input to the alpha model
source: Ours.
