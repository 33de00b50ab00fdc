summary: Each zone's brightest sub-pixel
rank: 10
dimmer: zones.Max
options:
  gray: max_rgb   # max_rgb or luma
  domain: light   # light, signal or direct
  gain: 1.0   # multiplies every duty
sweep: {gain: [0.7, 0.85, 1.2, 1.6, 2.5]}
