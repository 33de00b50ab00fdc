summary: Sorted Sector Covering, the automotive state of the art (Schmidt 2022)
rank: 80
dimmer: ssc.dimmer.Ssc
options:
  condenser: max   # max, mean or auto
  auto_share: 0.5   # where auto lies between the mean and the max
  neighbourhood: 25   # LEDs whose light a cell counts
  raisable: 5   # LEDs that a cell may raise
  iterations: 8
  schedule: null   # what each iteration takes off the targets, such as [0.5, 0.2, 0]; null gives equal steps
  order: 4   # 1 and 2 random, 3 linear, 4 LEDs in turn, 5 by influence, 6 from the centre, corner_last, parallel
  lanes: 2   # optimisers that share the parallel order
  compensate_failed: true   # whether SSC knows of the panel's failed LEDs
  raisable_near_failed: 25
  corner_strength: 0.0   # corner dimming: what the very corner loses
  corner_radius: 2.0   # in LED pitches
  corner_mode: multiply   # or subtract
  corner_apl: 0.5   # the average picture level at which it has faded out
sweep: {raisable: [1, 2, 3, 4, 5]}
