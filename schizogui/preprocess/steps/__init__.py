"""One module a cleaning step. Each declares its `STEP`."""
