"""Icons, report templates, the bundled model and other data files."""
