"""Murty and Kumar (2020): sizing a standalone microgrid for a year."""
