"""Charts, tables and PDFs, made from stored results."""
