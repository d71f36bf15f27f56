"""The two small neural networks that recognise a jet. `training` makes their weights."""
