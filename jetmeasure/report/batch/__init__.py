"""The comparison of a batch."""
