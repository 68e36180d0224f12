"""One function for each thing that a user asks for. Each returns a typed result."""
