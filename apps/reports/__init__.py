"""Results described once, for the terminal, the dashboard and the HTML report."""
