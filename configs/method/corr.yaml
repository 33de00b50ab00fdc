summary: The mean, corrected towards the peak (Zhou et al. 2024)
rank: 30
dimmer: zones.Correction
options:
  gray: luma   # max_rgb or luma
  domain: direct   # light, signal or direct
  gain: 1.0   # multiplies every duty
sweep: {gain: [0.8, 1.3, 1.8, 2.5, 4]}
