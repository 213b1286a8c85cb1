"""Reference rock: the motion on one over that on another, and bringing layers onto a study's own."""
