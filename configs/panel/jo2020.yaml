version: 1
name: jo2020
description: The simulated panel of Jo et al., where signal equals light
source: Jo et al. (2020), section IV

height_px: 960
width_px: 1536
leds: {rows: 10, columns: 16}
lsf: {model: zone_filter, sigma: 1.5, taps: 7}   # sigma in zones
cells: [40, 64]

transfer: {curve: linear}
leakage: 0.03
compensation: plain

defaults: {power_weight: 0, floor: 0}
