"""Files of soundings as they are published. Each format gives logs, which are then checked alike."""
