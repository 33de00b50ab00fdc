"""Measures of quality, power and stability: tensors in, numbers out."""
