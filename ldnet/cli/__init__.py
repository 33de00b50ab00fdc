"""The command line. No other room knows Hydra."""
