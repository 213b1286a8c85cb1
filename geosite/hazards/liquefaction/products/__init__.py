"""What is made of the soundings' factors of safety: severities, maps, tables, plots and sentences."""
