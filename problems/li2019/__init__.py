"""Li et al. (2019): an isolated microgrid with chance-constrained reserve."""
