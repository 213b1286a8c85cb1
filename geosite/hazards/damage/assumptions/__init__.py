"""What is assumed where a building's file is silent: the typology, the class mix and the shares."""
