"""Speed and memory, measured apart from the tests. Run each as ``python -m benchmarks.NAME``."""
