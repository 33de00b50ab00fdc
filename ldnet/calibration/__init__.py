"""From luminance maps to a panel file."""
