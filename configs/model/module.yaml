# @package _global_
# For a module of one's own, which Python's ldnet.train takes as model=.
defaults:
  - ldnet
  - _self_
network: module
architecture: null
init: null
steps: 2000
minutes: null
batch_size: 8
data:
  validation_views: 48
optimiser:
  name: adam
  learning_rate: 3e-3
  weight_decay: 0
