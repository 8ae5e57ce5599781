"""What every layer shares: errors, frozen records, array types and safe file writes."""
