"""What methods run on: users' inputs, generated screens, test patterns and the built-in set."""
