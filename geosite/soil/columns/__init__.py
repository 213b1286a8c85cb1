"""Soils and their curves, and the columns of thin layers that are built, or drawn at random, from them."""
