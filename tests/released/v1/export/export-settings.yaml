version: 1
panel: panel.yaml
method: ssc
onnx: auto
int8: true
tables: auto
hardware: {}
simulate: false
synthesize: false
pq_tables: false
pq: {}
fit: stretch
encoding: auto
out: export
overwrite: false
paths: ['builtin:window1']
panel_changes: {}
options: {}
resolved_options: {floor: 0.0, mask_floor: 0.95, max_power: null, temporal: false, instant_rise: false, condenser: max, auto_share: 0.5,
  neighbourhood: 25, raisable: 5, iterations: 8, schedule: null, order: 4, compensate_failed: true, raisable_near_failed: 25,
  corner_strength: 0.0, corner_radius: 2.0, corner_mode: multiply, corner_apl: 0.5, mask: null}
