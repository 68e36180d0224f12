"""A phone against a reference accelerometer: correction coefficients, gain, and the profile that holds them."""
