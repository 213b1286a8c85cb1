"""What shaking does at buildings and soundings: a folder for each hazard."""
