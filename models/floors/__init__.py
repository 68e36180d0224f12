"""Floor vibration: comfort metrics, design rules, walking loads and response."""
