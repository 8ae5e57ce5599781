"""Figures described as data, so that the window and the PDF draw the same thing."""
