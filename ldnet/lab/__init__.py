"""Calibration, backlight design and the studies behind the manual's figures."""
