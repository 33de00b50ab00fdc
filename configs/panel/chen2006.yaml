version: 1
name: chen2006
description: A 32-inch TV with 64 zones of 64 levels
source: Chen et al. (2006); peak and leakage are their figures for a typical LCD TV
assumed: [lsf, transfer, compensation, defaults]

height_px: 768
width_px: 1366
peak_nits: 500
leds: {rows: 8, columns: 8}
lsf: {model: schmidt, fwhm: 1.5, unit: pitch}
driver: {pwm_bits: 6}

transfer: {curve: gamma, gamma: 2.2}
leakage: 0.001

defaults: {relative_weight: 0.013, floor: 0.8}
