"""The parts of the table reader, whose entry point is ``acquisition.files.table``."""
