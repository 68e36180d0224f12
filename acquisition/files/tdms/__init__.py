"""TDMS: any such file read in blocks, and our own recordings written segment by segment."""
