"""Timber floors in their own plane, and the masonry buildings that they tie together (Mirra 2022)."""
