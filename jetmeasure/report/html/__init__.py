"""The blocks that a page is made of, and the one frame that every page has."""
