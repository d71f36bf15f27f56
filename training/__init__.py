"""Fits the networks of `jetmeasure.jet.networks` to painted scenes. Development only."""
