version: 1
name: zhou96
description: A 2.8-inch display with 96 mini-LEDs in 96 zones
source: Zhou et al. (2024), section II; the leakage is about 1 / the contrast of pattern IV in their Table II
assumed: [leds, lsf, transfer, leakage, compensation, defaults]   # of leds, the paper gives only the count

height_px: 240
width_px: 320
leds: {rows: 8, columns: 12}
lsf: {model: gaussian, fwhm: 1.5, unit: pitch}
sample_points: [49, 73]
cells: [24, 36]

transfer: {curve: gamma, gamma: 2.2}
leakage: 0.0014

defaults: {relative_weight: 0.013, floor: 0.8}
