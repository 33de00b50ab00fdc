summary: The mean, raised at edges (after Hsia et al. 2013)
rank: 60
dimmer: zones.Hsia
options:
  gray: max_rgb   # max_rgb or luma
  domain: signal   # light, signal or direct
  gain: 1.0   # multiplies every duty
  edge_deviation: 0.01   # a zone with a higher standard deviation holds an edge
  edge_gain: 5.0   # standard deviations added there
sweep: {gain: [0.7, 0.85, 1.2, 1.6, 2.5]}
