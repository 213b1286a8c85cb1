"""What is made of a city's damage: its tables, totals, losses, maps, page and sentences."""
