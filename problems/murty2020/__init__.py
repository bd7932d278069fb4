"""Murty and Kumar (2020): a hybrid microgrid with demand response."""
