"""From a sounding rig's serial line to a liquefaction verdict."""

__version__ = "0.1.0"
