"""The keys of the files that describe structures, laws and sensors."""
