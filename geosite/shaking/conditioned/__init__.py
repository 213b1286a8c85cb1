"""Shaking that is conditioned on the recordings of its earthquake."""
