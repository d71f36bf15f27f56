"""From a band to both sides of the jet, to a fraction of a pixel where the picture allows."""
