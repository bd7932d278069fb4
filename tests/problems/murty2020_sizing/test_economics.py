import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness_problems.murty2020_sizing.economics import renewal
from harness_problems.murty2020_sizing.simulation import Totals

PAPERS_DESIGN = np.array([[582.0, 200, 70, 50, 25, 142, 200]])


@pytest.fixture(scope="module")
def books():
    return harness.load("murty2020-sizing").instance.books


def year_of(energy=(0, 0, 0), hours=(0, 0, 0), throughput=0):
    return Totals(*(np.array([given], dtype=float) for given in (energy, hours, throughput, 0)))


@pytest.mark.parametrize(
    ("part", "capital", "replacement", "salvage"),
    [
        (1, 300_000, 95_642.2, 53_900.5),
        (6, 60_000, 25_456.4, 4_791.2),
        (5, 56_800, 24_098.7, 4_535.6),
    ],
    ids=["wind", "converter", "battery"],
)
def test_the_papers_replacement_and_salvage(books, part, capital, replacement, salvage):
    costs = {name: row[0, part] for name, row in books.costs(PAPERS_DESIGN, year_of()).items()}
    found = costs["capital"], costs["replacement"], -costs["salvage"]
    assert found == pytest.approx((capital, replacement, salvage), abs=0.1)


def test_the_papers_upkeep_fuel_and_cost_of_energy(books):
    costs = books.costs(PAPERS_DESIGN, year_of(energy=(486_857, 153_302, 57_333)))
    assert costs["capital"][0, 2:5].tolist() == [70_000, 25_000, 12_500]
    assert costs["upkeep"][0, [1, 5]] == pytest.approx([19_391.2, 18_357.0], abs=0.1)
    assert costs["fuel"][0, 2:5] == pytest.approx([547_565.1, 632_478.3, 226_955.1], rel=1e-3)
    assert costs["replacement"][0, 0] == costs["salvage"][0, 0] == 0  # PV lasts just 25 years
    assert books.cost_of_energy(4_429_333, 1_459_899) == pytest.approx(0.2347, abs=5e-5)


def test_running_hours_and_throughput_shorten_lives(books):
    year = year_of(hours=(8000, 0, 1000), throughput=142 * 12_000 / 4)
    assert books.lives(PAPERS_DESIGN, year).tolist() == [[25, 20, 5, np.inf, 40, 4, 15]]
    upkeep = books.costs(PAPERS_DESIGN, year)["upkeep"]
    assert upkeep[0, 2] == pytest.approx(70 * 8000 * 0.01 * 12.9275, rel=1e-5)
    assert books.battery_wear == pytest.approx(400 / (12_000 * 0.95))


@given(
    st.integers(1, 160).map(lambda n: n / 4), st.sampled_from([0, -0.01, 0.06]), st.integers(1, 30)
)
def test_renewal_is_the_sum_of_its_payments(life, rate, years):
    purchases = np.arange(0, years, life)
    left = (purchases[-1] + life - years) / life
    expected = sum((1 + rate) ** -when for when in purchases[1:]), left / (1 + rate) ** years
    assert renewal(life, rate, years) == pytest.approx(expected)


def test_a_part_that_never_runs_is_salvaged_whole():
    assert renewal(np.inf, 0.1, 2) == pytest.approx((0, 1 / 1.21))
