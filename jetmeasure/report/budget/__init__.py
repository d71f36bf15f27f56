"""Where a result's uncertainty comes from, and what would lessen it."""
