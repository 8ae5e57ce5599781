"""PDFs and exported files."""
