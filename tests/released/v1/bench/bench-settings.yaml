version: 1
panel: panel.yaml
methods: [max, ssc]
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
out: bench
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
  max: {floor: 0.0, mask_floor: 0.95, max_power: null, temporal: false, instant_rise: false, gray: max_rgb, domain: light,
    gain: 1.0, mask: null}
  ssc: {floor: 0.0, mask_floor: 0.95, max_power: null, temporal: false, instant_rise: false, condenser: max, auto_share: 0.5,
    neighbourhood: 25, raisable: 5, iterations: 8, schedule: null, order: 4, compensate_failed: true, raisable_near_failed: 25,
    corner_strength: 0.0, corner_radius: 2.0, corner_mode: multiply, corner_apl: 0.5, mask: null}
