version: 1
name: zhou24
description: A 2.8-inch display with 96 mini-LEDs in 24 zones
source: Zhou et al. (2024), section II; the leakage is about 1 / the contrast of pattern IV in their Table II
assumed: [leds, lsf, transfer, leakage, compensation, defaults]   # of leds, the paper gives only the count

height_px: 240
width_px: 320
leds: {rows: 4, columns: 6}
lsf: {model: super_gaussian, order: 1.18, fwhm: 1.09, unit: pitch}   # fitted to 2×2 LEDs of zhou96
sample_points: [49, 73]
cells: [24, 36]

transfer: {curve: gamma, gamma: 2.2}
leakage: 0.0014

defaults: {relative_weight: 0.013, floor: 0.8}
