"""The published benchmark, installed so that any run can be tabled beside it."""
