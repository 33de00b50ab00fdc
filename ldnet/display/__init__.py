"""The physics of the LCD: tensors in, tensors out."""
