import subprocess
import sys

import pytest

LIBRARIES = (
    "import pymoo.algorithms.moo.nsga2, deap.tools, pyswarms, mealpy, pyomo.environ, highspy, numba"
)


@pytest.mark.parametrize("argument", ["--help", "list"])
def test_a_quick_command_against_importing_the_solvers(compare, tmp_path, argument):
    def python(*arguments):
        subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True, capture_output=True)

    compare(
        f"harness {argument} against importing the solvers",
        lambda: python("-m", "harness", argument),
        lambda: python("-c", LIBRARIES),
        at_most=0.25,
    )
