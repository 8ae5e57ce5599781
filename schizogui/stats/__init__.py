"""Group statistics on the feature table."""
