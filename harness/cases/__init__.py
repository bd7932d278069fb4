"""Case files and the tables and time series that they name."""
