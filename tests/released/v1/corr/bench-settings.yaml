version: 1
panel: panel.yaml
methods: [corr]
sweep: false
as_clips: false
integer: false
hardware: {}
fit: stretch
encoding: auto
truncate: false
cvvdp: false
t_tf: 0.125
lag: false
out: bench_corr
overwrite: false
resume: false
progress: true
paths: ['builtin:window1']
panel_changes: {}
options: {}
resolved_panel:
  version: 1
  height_px: 60
  width_px: 100
  leds: {rows: 3, columns: 5}
  lsf: {model: schmidt, unit: pitch, fwhm: 1.5}
  leakage: 0.001
  driver:
    neighbour_ratio: [50.0, 50.0]
  defaults: {power_weight: 0.0003, floor: 0.8}
resolved_options:
  corr: {floor: 0.0, mask_floor: 0.95, max_power: null, temporal: false, instant_rise: false, gray: luma, domain: signal,
    gain: 1.0, mask: null}
