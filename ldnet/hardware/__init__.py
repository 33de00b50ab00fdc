"""The pixel pipeline of Schmidt (2022) in integers: its tables, a bit-exact model, and Verilog."""
