# @package _global_
# Jo's network, with a recipe that suits a CPU and few photos.
defaults:
  - ldnet
  - _self_

network: cnn
architecture: null
steps: 6000
minutes: null
epoch_steps: 500
batch_size: 2
data:
  mix: {photos: 0.92, generated: 0.08, patterns: 0}
  validation_views: 48
optimiser:
  learning_rate: 1.5e-3
