summary: All LEDs on, as without dimming
rank: 0
dimmer: zones.Full
options: {}
sweep: {}
