"""What `ldnet_lite` exports: the network for an NPU, and all the rest as C."""
