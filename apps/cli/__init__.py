"""The ``timberlab`` command."""
