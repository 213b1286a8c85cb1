"""Shaking that is mapped already: ShakeMap's grids, and rasters of median and sigma."""
