"""Fits the networks of `jetmeasure.jet.networks` to painted and ray-traced scenes. Development only."""
