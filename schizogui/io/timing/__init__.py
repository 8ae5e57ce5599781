"""The true rate of samples that come with a clock."""
