summary: The least error and power, by gradients through the panel model
rank: 100
dimmer: solver.Solver
options:
  power_weight: panel   # a fixed price on power, in MSE; if given, it goes first
  relative_weight: panel   # a price in RMS error, so relative to each frame's own
  floor: panel
  tolerance: 1e-6   # stop when an iteration gains less than this share
  max_iterations: 3000
  refine: 0   # further iterations on the pixels themselves
  bound: true   # in bench and dim, bound the distance from the optimum where the problem is convex
sweep: {relative_weight: [0.002, 0.04, 0.1]}
