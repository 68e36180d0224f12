"""Design checks of floor vibration: one module for each standard and edition, one function for each clause."""
