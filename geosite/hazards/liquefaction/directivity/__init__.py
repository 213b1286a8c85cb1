"""Rupture directivity as a load on liquefiable sand, after Green & Lee."""
