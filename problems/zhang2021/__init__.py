"""Zhang et al. (2021): an island microgrid with wave power."""
