"""Site response of one column under one motion: waves, the equivalent-linear iteration, and its result."""
