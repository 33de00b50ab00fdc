summary: Peak and mean after the inverse of the cumulative histogram (Zhou et al. 2024)
rank: 40
dimmer: zones.InverseMapping
options:
  gray: luma   # max_rgb or luma
  domain: direct   # light, signal or direct
  gain: 1.0   # multiplies every duty
sweep: {gain: [1.5, 2.5, 4, 8, 16]}
