"""Random fields as sums of waves, alone or correlated, and conditioned on samples."""
