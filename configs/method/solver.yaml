summary: The least error and power, by gradients through the panel model
rank: 100
dimmer: solver.Solver
options:
  power_weight: panel
  floor: panel
  tolerance: 1e-6   # stop when an iteration gains less than this share
  max_iterations: 3000
  refine: 0   # further iterations on the pixels themselves
  bound: true   # in bench and dim, bound the distance from the optimum where the problem is convex
sweep: {power_weight: [0, 1e-4, 1e-3, 3e-3]}
