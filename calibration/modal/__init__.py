"""Frequencies, damping and mode shapes from measured vibration."""
