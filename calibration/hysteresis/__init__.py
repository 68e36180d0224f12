"""Fitting a hysteresis law to a test."""
