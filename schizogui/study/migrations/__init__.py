"""All that knows how earlier releases differ from this one."""
