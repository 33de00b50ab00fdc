"""One method over one still or clip."""
