summary: Our network, with a guaranteed floor
rank: 120
dimmer: learned.Ldnet
options:
  power_weight: panel
  floor: panel
  checkpoint: null   # null takes the shipped one for the panel
  other_panel: false   # accept a checkpoint that was trained for another panel
  temporal: true
  instant_rise: true   # the filter holds back only LEDs that fall
sweep: {power_weight: [0, 1e-4, 3e-4, 1e-3, 3e-3]}
