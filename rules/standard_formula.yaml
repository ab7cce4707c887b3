# Parameters of the standard formula. R is Delegated Regulation (EU) 2015/35.

lapse:                # R 142
  up: 0.5             # rates rise by half, to at most 100%
  down: 0.5           # rates fall by half,
  largest_fall: 0.2   # but by at most 20 points
  mass: 0.4
