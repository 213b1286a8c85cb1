"""A study's results as the inputs of OpenQuake and ShakeMap."""
