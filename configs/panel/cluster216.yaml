# To describe your own panel, copy this file and edit it. docs/panels.md explains every key.
version: 1
name: cluster216
description: A 12.3-inch instrument cluster with 216 zones
source: Schmidt (2022), LSF model M4 of Table 4.4

height_px: 720
width_px: 1920
leds: {rows: 9, columns: 24}
lsf: {model: schmidt, a: 0.04, b: 44.5, c: 46.5}   # or by width alone: {model: schmidt, fwhm: 1.5, unit: pitch}
sample_points: [49, 129]   # where the backlight is computed; leave out to let ldnet choose
cells: [24, 64]            # condenser cells; leave out to let ldnet choose

transfer: {curve: gamma, gamma: 2.2}
leakage: 0.001             # 1 / native contrast
compensation: leakage_aware

defaults: {relative_weight: 0.013, floor: 0.8}
