"""The small neural networks that recognise a jet and read its sections. `training` makes their weights."""
