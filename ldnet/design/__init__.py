"""A backlight's figures of merit, and what other designs would give."""
