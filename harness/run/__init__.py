"""Runs and matrices of runs, their workers and their store."""
