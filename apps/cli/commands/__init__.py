"""The commands. Every module here is imported at start-up, and adds its own to the tree."""
