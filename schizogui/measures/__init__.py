"""Plain maths on NumPy arrays."""
