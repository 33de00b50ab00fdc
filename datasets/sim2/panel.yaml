# Put led_positions.csv, led_psf.mat and lcdGammaCorr.mat beside this file; datasets/README.md names their sources.
version: 1
name: sim2
description: The SIM2 HDR47 display, with 2,202 LEDs on a hexagonal grid
source: eminzerman/dviplusimage and imthatmage/DeepLocalDimming on GitHub
assumed: [peak_nits, leds.unit, transfer, leakage, compensation, defaults]

height_px: 1080
width_px: 1920
peak_nits: 4000
leds: {file: led_positions.csv, unit: px_index}
lsf: {model: kernel, file: led_psf.mat, variable: led_psf, centre: [511, 511]}

transfer: {curve: pq}
lc_response: {curve: table, file: lcdGammaCorr.mat, holds: gamma}
leakage: 0.001

defaults: {relative_weight: 0.013, floor: 0.8}
