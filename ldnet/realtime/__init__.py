"""The fast path from an 8-bit frame to duties and a drive image."""
