summary: Each zone's mean
rank: 20
dimmer: zones.Average
options:
  gray: max_rgb   # max_rgb or luma
  domain: light   # light, signal or direct
  gain: 1.0   # multiplies every duty
sweep: {gain: [1.5, 2.5, 4, 8, 16]}
