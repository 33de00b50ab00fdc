"""Training `ldnet_lite` through its own integer statistics and guard."""
