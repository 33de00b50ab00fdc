"""The fast path from a frame to duties and a drive image."""
