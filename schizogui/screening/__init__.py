"""What an EEG reader would notice in the signal as it was recorded."""
