"""Tables of measured Vs30, and the values in them that are not to be trusted."""
