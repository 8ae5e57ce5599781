"""From a recording's marks to what the person was doing."""
