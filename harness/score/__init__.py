"""Indicators, statistics and compromise pickers: plain functions on arrays."""
