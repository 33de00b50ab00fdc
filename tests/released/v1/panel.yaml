version: 1
height_px: 60
width_px: 100
leds: {rows: 3, columns: 5}
lsf: {model: schmidt, fwhm: 1.5, unit: pitch}
leakage: 0.001
driver: {neighbour_ratio: 50}
defaults: {power_weight: 3e-4, floor: 0.8}
