"""Structures as masses and springs, their solver, and collapse assessment."""
