"""A floor measured on site: its walks and heel drops, their metrics, and the trust that they deserve."""
