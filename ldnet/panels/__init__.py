"""Panel files and presets, and the panels that are built from them."""
