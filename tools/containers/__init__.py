"""Measures the container readers on files from real writers."""
