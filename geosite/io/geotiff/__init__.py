"""Cloud Optimized GeoTIFFs. GDAL's own driver copies every cell several times, and would take most of a run."""
