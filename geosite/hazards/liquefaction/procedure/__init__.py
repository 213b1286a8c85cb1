"""The simplified procedure: resistance, its scatter, magnitude scaling and strains."""
