"""One module a format. Each returns the signals as stored, with no personal details."""
