"""Reading vector files and GeoDataFrames, with the quirks of each format."""
