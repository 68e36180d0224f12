"""From measurements to parameters. It has no public names: programs reach it through the jobs of ``apps``."""
