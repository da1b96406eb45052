"""What fits and tests return."""
