"""Each method as a declaration: settings, needs and features, and a run that yields a result."""
