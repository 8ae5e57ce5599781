"""Independent components: their fit and their labels."""
