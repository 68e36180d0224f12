"""Evaluation of cyclic and monotonic tests: from a force-displacement history to the figures of a test report."""
