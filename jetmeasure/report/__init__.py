"""Pictures, pages and result files. Nothing else in the package draws."""
