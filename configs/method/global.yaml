summary: One duty for all LEDs, from a knee set by the content (Schmidt 2022)
rank: 70
dimmer: knee.Global
options:
  max_share: 0.13   # of the pixels above the knee, for uncritical content
  min_slope: 0.5   # above the knee, for uncritical content
  weights: [0.25, 0.25, 0.25, 0.25]   # darkness, brilliance, lead of the brightest pixels, colourfulness
  uncritical: 0.15   # the weighted sum up to which dimming is fullest
  critical: 0.6   # and from which no pixel is touched
  soft_clip: false   # compress the highlights along the knee; clipping them scores a higher PSNR
sweep: {min_slope: [0.0, 0.25, 0.75, 1.0]}
