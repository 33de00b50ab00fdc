"""`ldnet_lite` in integers: the one definition that Pipeline, the C code and the Verilog all equal."""
