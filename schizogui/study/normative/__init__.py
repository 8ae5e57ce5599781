"""One person against healthy people, and against their other visits."""
