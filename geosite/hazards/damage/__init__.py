"""Building damage: the stock, its structures and hysteresis, and the maps and tables of their damage."""
