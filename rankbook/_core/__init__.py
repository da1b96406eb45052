"""What several chapters share. It knows nothing of formulas and frames."""
