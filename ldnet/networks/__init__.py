"""The neural networks and their checkpoint format."""
