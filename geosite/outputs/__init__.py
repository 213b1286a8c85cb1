"""What a run leaves and people look at: rasters, styles, the QGIS project, the report, plots and exports."""
