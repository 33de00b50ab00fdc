summary: The convolutional autoencoder of Jo et al. (2020)
rank: 110
dimmer: learned.Cnn
options:
  checkpoint: null   # null takes the shipped one for the panel
  other_panel: false   # accept a checkpoint that was trained for another panel
sweep: {}
