"""One module per command. Each has `execute(arguments)`, which returns the inputs that it had to skip."""
