"""Deployment: ONNX, fixed-point tables and the hardware reference."""
