"""How wide a stated interval is."""

Z_95 = 1.959964  # 95 % of a normal distribution lies within this many sigmas of its mean
