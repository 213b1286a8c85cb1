"""One answer from many layers: calibration, weighting, conditioning and validation."""
