summary: All LEDs on, as without dimming
dimmer: zones.Full
options: {}
sweep: {}
