"""Walls and buildings of cross-laminated timber (Pacchioli 2021)."""
