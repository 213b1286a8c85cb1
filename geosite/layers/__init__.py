"""What is known about the ground: the protocol of a layer, and a file or folder for each kind."""
