"""Bridges from the task to pymoo, DEAP, pyswarms and mealpy."""
