"""Tables in text files and spreadsheets: their cells, header, numbers, units, IDs and positions."""
