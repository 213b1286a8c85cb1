"""Damage from time histories: buildings are drawn from what is known of them, and shaken."""
