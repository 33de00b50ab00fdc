version: 1
name: edge_lit
description: An instrument cluster lit by 16 strings along its bottom edge
source: Our own example, at the resolution of cluster216
assumed: [height_px, width_px, leds, lsf, transfer, leakage, compensation, defaults]

height_px: 720
width_px: 1920
leds: {edge: bottom, strings: 16}
lsf: {model: light_guide, sigma: 70, widening: 0.2, decay: 1500}
cells: [24, 64]

transfer: {curve: gamma, gamma: 2.2}
leakage: 0.001

defaults: {relative_weight: 0.013, floor: 0.8}
