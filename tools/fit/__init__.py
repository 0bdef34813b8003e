"""Fits the model behind the calibrated estimates."""
