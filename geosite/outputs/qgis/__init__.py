"""The files that QGIS reads: a run's project, and the styles of its layers."""
