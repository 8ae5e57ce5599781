"""The background: its posterior rhythm, slowing, and differences between the sides."""
