"""The stations of one earthquake, from a table, ShakeMap's station list or a folder of records."""
