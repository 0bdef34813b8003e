"""Fitting and measurement. Run each tool from the project's root, as `python -m tools.NAME`."""
