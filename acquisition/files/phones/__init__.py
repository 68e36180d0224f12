"""Exports of phone apps. The entry point is ``acquisition.files.phone``."""
