"""The window's state: plain models that emit signals and know no widget."""
