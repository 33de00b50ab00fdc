# @package _global_
# The recipe of Jo et al. (2020), for a GPU. The paper gives no weight decay, masking share or number of epochs.
defaults:
  - cnn
  - _self_

init: null
loss: squared
steps: 331500   # 100 epochs
epoch_steps: 3315   # 106,084 crops
batch_size: 32
data:
  mix: {photos: 1, generated: 0}
  masking: 0.3
  crop_zones: [5, 8]   # 768×480 pixels on jo2020
optimiser:
  name: adam
  learning_rate: 5e-4
  weight_decay: 1e-8
  schedule: steps
  decay: 0.8
  decay_epochs: 20
  clip: null
