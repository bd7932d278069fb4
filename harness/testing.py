"""The conformance checks that the shipped plugins pass, for the tests of your own.

Each check raises `AssertionError` with one sentence that says what is wrong.
"""

from .algorithm_checks import check_algorithm
from .problem_checks import check_problem

__all__ = ["check_algorithm", "check_problem"]
