"""Signal tools: even sampling, filters, the vertical of a phone, and the alignment of two clocks."""
