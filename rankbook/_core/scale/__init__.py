"""Estimates of the scale of a rank estimate, on clean input and without warnings."""
