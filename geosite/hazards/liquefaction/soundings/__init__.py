"""Reading a study's CPT and SPT soundings: their files, readings and positions."""
