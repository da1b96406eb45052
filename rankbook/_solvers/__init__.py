"""Solvers: plain arrays in and out, with no knowledge of models, labels or scores."""
