"""The recorder: several devices on one clock, watched live and written to disk as they come."""
