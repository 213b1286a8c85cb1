"""Gaussian processes, of which kriging is one: their priors, their equations, and their values at any places."""
