version: 1
name: round
description: A round gauge with 112 LEDs on a grid of 12×12
source: Our own example
assumed: [height_px, width_px, active_area, leds, lsf, transfer, leakage, compensation, defaults]

height_px: 720
width_px: 720
active_area: ellipse
leds:
  rows: 12
  columns: 12
  absent: [0, 1, 2, 3, 8, 9, 10, 11, 12, 13, 22, 23, 24, 35, 36, 47,
           96, 107, 108, 119, 120, 121, 130, 131, 132, 133, 134, 135, 140, 141, 142, 143]   # the places outside the circle
lsf: {model: schmidt, fwhm: 1.5, unit: pitch}

transfer: {curve: gamma, gamma: 2.2}
leakage: 0.001

defaults: {relative_weight: 0.013, floor: 0.8}
