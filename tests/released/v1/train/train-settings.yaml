version: 1
network: ldnet
architecture: {width: 4, steps: 1}
init: null
loss: log
steps: 2
minutes: null
epoch_steps: 2
batch_size: 2
data:
  mix: {photos: 0.45, screens: 0.3, generated: 0.5, patterns: 0.05}
  masking: 0.15
  validation_share: 0.1
  validation_views: 2
  views: 4
  cache: null
  crop_zones: null
  workers: 0
optimiser: {name: muon, learning_rate: 0.003, weight_decay: 0.01, schedule: linear, decay: 0.8, decay_epochs: 20, clip: 0.5}
goals:
  power_weights: [1.0e-05, 0.004]
  floors: [0.2, 1.0]
  default_share: 0.5
panel: panel.yaml
screens: null
seed: 0
trainer: {accelerator: auto, devices: 1, num_nodes: 1, strategy: auto, precision: 32-true}
out: train
overwrite: false
resume: false
progress: false
paths: []
panel_changes: {}
