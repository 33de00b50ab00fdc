version: 1
panel: panel.yaml
method: ssc
fit: stretch
encoding: auto
truncate: false
cvvdp: false
t_tf: 0.125
lag: false
out: dim
overwrite: false
progress: true
paths: ['builtin:window10']
panel_changes: {}
options: {}
resolved_options: {floor: 0.0, mask_floor: 0.95, max_power: null, temporal: false, instant_rise: false, condenser: max, auto_share: 0.5,
  neighbourhood: 25, raisable: 5, iterations: 8, schedule: null, order: 4, compensate_failed: true, raisable_near_failed: 25,
  corner_strength: 0.0, corner_radius: 2.0, corner_mode: multiply, corner_apl: 0.5, mask: null}
