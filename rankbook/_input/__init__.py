"""The one path by which what a user brings becomes clean arrays."""
