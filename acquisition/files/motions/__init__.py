"""Earthquake records: their file formats, and sets of pairs."""
