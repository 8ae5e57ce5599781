"""Figures and their words as data. The window and the PDF both draw them."""
