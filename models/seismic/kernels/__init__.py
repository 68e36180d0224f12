"""The compiled inner loops of the seismic solver. They allocate nothing, and see only arrays."""
