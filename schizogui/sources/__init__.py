"""Source imaging: the head, its forward model and the inverse."""
