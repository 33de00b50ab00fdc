"""What the screens say. Symbols are characters of DejaVu Sans."""

from ldnet.content.hmi.rng import Rng

ICONS = "⌂♫☎✉⚙★☀☁❄⚡⚑♥☰✈◉▶✚☂♨⌨◐✎☾⇄➤▣"
PICTOGRAMS = "⚠⚡♨☀❄⚙≣◉⊘"
TURNS = "↰↱⬆⬈⬉"
APPS = ("Navigation", "Media", "Phone", "Radio", "Climate", "Vehicle", "Settings", "Energy", "Camera", "Weather")
SETTINGS = (
    "Lane keeping",
    "Automatic high beam",
    "Ambient light",
    "Lock when walking away",
    "Display brightness",
    "Parking features",
    "Seat heating",
    "Speed warning",
    "Fold mirrors",
    "Sound balance",
    "Wireless hotspot",
    "Units",
    "Charge limit",
    "Steering weight",
)
HINTS = ("On while driving", "Applies to this profile only", "Last changed today", "Connected", "Tap for more options")
MODES = ("Eco", "Comfort", "Sport", "Auto", "Off", "Low", "High", "Snow")
TRACKS = ("Evening mix", "Traffic news", "Long road north", "Piano study 4", "Episode 12", "Quiet hours", "FM 98.4")
PLACES = ("Harbour Road", "Station Square", "Mill Lane", "Ring Road", "Old Town", "Airport", "North Bridge", "Lakeside")
WARNINGS = ("Check tyre pressure", "Door open", "Battery low", "Take a break", "Service due", "Risk of ice", "Brake!")
_READINGS = (  # name, format, least and greatest value
    ("Range", "{:.0f} km", 20, 640),
    ("Trip", "{:.1f} km", 1, 400),
    ("Outside", "{:.0f}°C", -9, 36),
    ("Battery", "{:.0f}%", 5, 100),
    ("Average", "{:.1f} kWh", 11, 26),
    ("Tyres", "{:.1f} bar", 2, 3),
    ("Arrival", "{:.0f} min", 2, 90),
)


def reading(rng: Rng) -> tuple[str, str]:
    """The name of a quantity, and a value with its unit."""
    name, template, least, greatest = rng.choice(_READINGS)
    return name, template.format(rng.uniform(least, greatest))


def clock(rng: Rng) -> str:
    return f"{rng.randrange(24)}:{rng.randrange(60):02d}"
