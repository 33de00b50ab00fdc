summary: Our INT8 network for NPUs and FPGAs, with a guaranteed floor
rank: 130
dimmer: lite.dimmer.Lite
options:
  power_weight: panel   # a fixed price on power, in MSE; if given, it goes first
  relative_weight: panel   # a price in RMS error, so relative to each frame's own
  floor: panel
  checkpoint: null   # null takes the shipped one, which serves any panel with a grid
  other_panel: false   # accept a checkpoint that was trained for another panel
  temporal: true
  instant_rise: true   # the integer filter; false takes Chen's, in floats
sweep: {relative_weight: [0.002, 0.006, 0.04, 0.1]}
