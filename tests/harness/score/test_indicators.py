from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.score.indicators import hypervolume, igd_plus, nondominated


def test_hypervolume_of_negative_points():
    assert hypervolume([(-1, -2, -3), (-3, -2, -1)], [0, 0, 0]) == 10


def test_a_point_beyond_the_reference_adds_nothing():
    assert hypervolume([(1, 3), (3, 1), (5, 0)], [4, 4]) == 5


@given(st.lists(st.tuples(*[st.integers(0, 5)] * 3), min_size=1, max_size=8))
def test_hypervolume_counts_the_dominated_unit_cubes(points):
    cubes = product(range(4), repeat=3)
    dominated = sum(any(min(np.subtract(cube, p)) >= 0 for p in points) for cube in cubes)
    assert hypervolume(points, [4, 4, 4]) == pytest.approx(dominated)


def test_igd_plus_counts_only_what_is_worse():
    assert igd_plus([[3, 4], [-1, 9]], [[0, 0], [3, 5]]) == pytest.approx((5 + 0) / 2)


def test_no_points_and_nan_rows_never_score():
    holed = np.array([[np.nan, 0], [1, 1]])
    assert np.isnan(igd_plus(np.empty((0, 2)), [[0, 0]]))
    assert igd_plus(holed, [[1, 0]]) == 1
    assert hypervolume(holed, [2, 2]) == 1
    assert nondominated(holed).tolist() == [[1, 1]]
