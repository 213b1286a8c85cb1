"""The cyclic load at each sounding, by the simplified procedure or by site response."""
