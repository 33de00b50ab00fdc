summary: Our network, with a guaranteed floor
rank: 120
dimmer: learned.Ldnet
options:
  power_weight: panel   # a fixed price on power, in MSE; if given, it goes first
  relative_weight: panel   # a price in RMS error, so relative to each frame's own
  floor: panel
  checkpoint: null   # null takes the shipped one for the panel
  other_panel: false   # accept a checkpoint that was trained for another panel
  temporal: true
  instant_rise: true   # the filter holds back only LEDs that fall
sweep: {relative_weight: [0.002, 0.006, 0.04, 0.1]}
