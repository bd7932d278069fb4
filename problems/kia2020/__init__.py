"""Kia et al. (2020): a CHP microgrid on a feeder, with information-gap decisions."""
