"""Reading a study's buildings: their files, columns, places and attributes."""
