from math import exp

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import harness
from harness_problems.li2019.sequences import Sequences, quantile_level, sequences_at
from harness_problems.li2019.study_sampling import (
    coverage,
    from_distributions,
    from_sequences,
    held_reserve,
    sampling_error,
)

DRAWS = 50_000
COLUMNS = "mt1 mt2 mt3 mt1_reserve mt2_reserve mt3_reserve storage storage_reserve shed spill"


@pytest.fixture(scope="module")
def shipped():
    return harness.load("li2019")


@pytest.fixture(scope="module")
def cheapest_reserve(shipped):
    return held_reserve(shipped.case, harness.solve("li2019@cost", gap=0.01).schedule())


def still_night(loads, changes):
    """A case with no wind and no sun."""
    steady = {"wind_scale": 0, "pv": 0, "discharge_price": 0.5, "charge_price": 0.25}
    profile = {"load": loads} | {name: [value] * len(loads) for name, value in steady.items()}
    return harness.load("li2019", changes={"profile": profile} | changes)


def schedule_of(**columns):
    zeros = [0] * len(columns["mt3"])
    return {name: np.array(columns.get(name, zeros), float) for name in COLUMNS.split()}


@pytest.mark.parametrize(
    ("objective", "expected"), [("cost", 347.837), ("emission", 301.878), ("satisfaction", 100)]
)
def test_optima(shipped, optimum, objective, expected):
    assert optimum(shipped, objective) == pytest.approx(expected, rel=5e-4)


def test_random_points_are_feasible_and_far_from_the_optimum(shipped, audited_share):
    assert shipped.instance.columns == tuple(COLUMNS.split())
    assert audited_share(shipped) >= 0.95
    x = np.random.default_rng(0).random((1000, shipped.instance.n_var))
    assert shipped.instance.evaluate(x)[0][:, 0].min() > 1.3 * 347.837


def test_expected_renewables_and_reserve(shipped):
    day = shipped.instance.day
    assert day.renewables[[0, 11]] == pytest.approx([22.6583, 80.0885], abs=5e-5)
    assert day.reserve[[0, 11]] == pytest.approx([20.1583, 28.5885], abs=5e-5)


@pytest.mark.parametrize(
    ("confidence", "total"), [(0.8, 361.02), (0.9, 536.02), (0.95, 671.02), (0.99, 908.52)]
)
def test_total_reserve(confidence, total):
    day = harness.load("li2019", changes={"reserve.confidence": confidence}).instance.day
    assert day.reserve.sum() == pytest.approx(total, abs=5e-3)


def test_sequence_operations_by_hand():
    powers = Sequences(*map(np.array, ([0, 0.5, 0, 0.5], [0.6, 0.4], [0.5, 0.5])))
    assert powers.renewables() == pytest.approx([0.3, 0.5, 0.2])
    # A load of 1 leaves 1, 0 or −1, and a load of 3 leaves 3, 2 or 1.
    assert powers.net_load() == pytest.approx([0.35, 0.25, 0.25, 0.15])
    assert [quantile_level(powers.net_load(), p) for p in (0.35, 0.36, 0.85, 0.99)] == [0, 1, 2, 3]


def test_wind_keeps_its_masses_at_nothing_and_at_rated_power():
    changes = {"wind.cut_out": 16, "wind.weibull_shape": 1, "reserve.power_step": 30}
    wind = sequences_at(harness.load("li2019", changes=changes).case, 0).wind
    # The edges at 15 and 45 kW are speeds of 6 and 12 m/s.
    above_6, above_12, above_16 = (exp(-speed / 8.4) for speed in (6, 12, 16))
    assert wind == pytest.approx([1 - above_6 + above_16, above_6 - above_12, above_12 - above_16])


def test_pv_has_the_stated_mean_and_deviation():
    pv = sequences_at(harness.load("li2019", changes={"reserve.power_step": 0.1}).case, 11).pv
    power = stats.rv_discrete(values=(np.arange(len(pv)), pv))
    assert [power.mean() / 10, power.std() / 10] == pytest.approx([67, 0.2 * 67], rel=1e-4)


def test_reserve_for_a_normal_load_is_its_quantile():
    day = still_night([100], {"reserve.power_step": 0.02}).instance.day
    assert day.reserve == pytest.approx([stats.norm.ppf(0.9, scale=10)], abs=0.01)


def test_no_uncertainty_needs_no_reserve():
    day = still_night([0, 41, 44], {"load.relative_std": 0}).instance.day
    assert day.load.tolist() == [0, 40, 45]
    assert not day.reserve.any()


def test_a_day_without_load_is_fully_satisfied(optimum):
    assert optimum(still_night([0, 0], {}), "satisfaction") == 100


def test_reserve_covers_its_confidence(shipped, cheapest_reserve):
    least = 0.9 - sampling_error(0.9, DRAWS)
    assert coverage(shipped.case, cheapest_reserve, from_sequences, DRAWS).min() >= least
    rounding = 0.015
    continuous = coverage(shipped.case, cheapest_reserve, from_distributions, DRAWS)
    assert least - rounding <= continuous.min() < least


def test_coverage_fails_when_the_reserve_is_cut(shipped, cheapest_reserve):
    least, cut = 0.9 - sampling_error(0.9, DRAWS), cheapest_reserve.copy()
    cut[11] -= 5
    short = coverage(shipped.case, cut, from_sequences, DRAWS) < least
    assert np.flatnonzero(short).tolist() == [11]
    continuous = coverage(shipped.case, 0.75 * cheapest_reserve, from_distributions, DRAWS)
    assert continuous.max() < least - 0.015


def test_objectives_by_hand():
    problem = still_night([50, 50], {"load.relative_std": 0, "step_hours": 0.5})
    schedule = schedule_of(
        mt3=[60, 36.9], mt3_reserve=[5, 0], storage=[-10, 8.1], storage_reserve=[0, 20], shed=[0, 5]
    )
    checked = harness.check(problem, schedule)
    assert checked.feasible
    hourly = 0.26 * 96.9 + 2 * 1.0 + 0.5 * 8.1 - 0.25 * 10 + 0.04 * 5 + 0.02 * 20
    assert checked.objectives == pytest.approx(
        {"cost": 3.5 + hourly / 2, "emission": 96.9 / 2 * 0.6350782, "satisfaction": 95}
    )


@pytest.mark.parametrize(
    ("initial_energy", "constraint", "most"),
    [
        # 0.9·(50 − 8.1/0.9 − 32), where the energy before the step would allow 16.2
        (50, "storage energy for reserve", 8.1),
        (96, "storage power for reserve", 40 - 8.1),
    ],
)
def test_storage_reserve_is_what_the_step_leaves(initial_energy, constraint, most):
    changes = {"load.relative_std": 0, "storage.initial_energy": initial_energy}
    problem = still_night([50, 50], changes)
    schedule = schedule_of(mt3=[41.9, 60], storage=[8.1, -10], storage_reserve=[most + 1, 0])
    (broken,) = harness.check(problem, schedule).violations.itertuples()
    assert (broken.constraint, broken.step, broken.amount) == (constraint, 1, pytest.approx(1))

    x = problem.instance.encode({name: column[None] for name, column in schedule.items()})
    assert problem.instance.decode(x)["storage_reserve"][0] == pytest.approx([most, 0])


@pytest.mark.parametrize("storage", [-9, 9])
def test_storage_must_end_where_it_began(storage):
    problem = still_night([50], {"load.relative_std": 0})
    broken = harness.check(problem, schedule_of(mt3=[50 - storage], storage=[storage])).violations
    assert broken["constraint"].tolist() == ["storage energy limit"]


def test_a_reserve_that_cannot_be_held_names_its_step():
    problem = still_night([60, 120], {"storage.power": 0, "load.max_shed": 0})
    with pytest.raises(harness.InfeasibleError, match="step 2"):
        harness.solve(problem.with_goal("cost"))


@pytest.mark.parametrize(
    ("scale", "rows", "changes"),
    [
        # The evening peak needs energy that the genes would have spent.
        (1.3, range(14, 24), {"storage.initial_energy": 60}),
        # A full storage could be emptied only by stopping the generators that hold the reserve.
        (0.3, range(9, 15), {"storage.initial_energy": 40, "step_hours": 2}),
    ],
)
def test_earlier_steps_prepare_for_a_hard_one(audited_share, profile_rows, scale, rows, changes):
    profile = profile_rows("li2019", rows)
    profile["load"] = [scale * load for load in profile["load"]]
    problem = harness.load("li2019", changes={"profile": profile} | changes)
    assert audited_share(problem, points=100) >= 0.95


@settings(max_examples=15)
@given(
    rows=st.lists(st.integers(0, 23), min_size=1, max_size=6),
    changes=st.fixed_dictionaries(
        {
            "step_hours": st.sampled_from([0.25, 1, 3]),
            "reserve.confidence": st.floats(0.3, 0.999),
            "reserve.power_step": st.sampled_from([1, 2.5, 7]),
            "load.max_shed": st.sampled_from([0, 0.1, 1]),
            "wind.rated": st.sampled_from([0, 61, 200]),
            "pv.relative_std": st.sampled_from([0, 0.5]),
            "storage.power": st.sampled_from([40, 0, 90]),
            "storage.initial_energy": st.floats(32, 160),
            "storage.charge_efficiency": st.sampled_from([0.7, 1]),
            "storage.discharge_efficiency": st.sampled_from([0.8, 1]),
            "storage.self_discharge": st.sampled_from([0, 0.02]),
            "generator.extra": st.fixed_dictionaries(
                {
                    "min": st.sampled_from([0, 20]),
                    "max": st.floats(20, 80),
                    "ramp": st.sampled_from([None, 30]),
                    "min_up": st.integers(1, 3),
                    "must_run": st.booleans(),
                    "cost": st.just({"quadratic": 0.002, "linear": 0.2}),
                }
            ),
        }
    ),
)
def test_decoder_and_model_agree_on_other_cases(
    audited_share, optimum, profile_rows, rows, changes
):
    problem = harness.load("li2019", changes=changes | {"profile": profile_rows("li2019", rows)})
    share = audited_share(problem, points=50)
    for objective in problem.objectives:
        assert optimum(problem, objective.name, gap=0.01) is not None or share == 0


def test_points_along_a_front_survive_encoding(profile_rows):
    problem = harness.load("li2019", changes={"profile": profile_rows("li2019", range(17, 21))})
    for point in harness.augmecon(problem.solver(gap=0.01), 9):
        x = problem.instance.encode({name: c[None] for name, c in point.schedule.items()})
        for name, column in problem.instance.decode(x).items():
            assert column[0] == pytest.approx(point.schedule[name], abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reserve.confidence": 1}, "'reserve.confidence' cannot be 1"),
        ({"reserve.power_step": 0.001}, "'reserve.power_step' .* more than 10,000 levels"),
        ({"pv.rated": 65}, "'profile.pv' is 67 in step 12, .* below 62.5"),
        ({"pv.relative_std": 1}, "'profile.pv' is 61 in step 11, .* below 60"),
        ({"wind.cut_in": 20}, r"in 'wind', cut_in \(20\) is above rated_speed \(15\)"),
        ({"load.max_shed": 10}, "'load.max_shed' cannot be 10"),
        ({"storage.initial_energy": 10}, r"min_energy \(32\) is above initial_energy \(10\)"),
    ],
)
def test_bad_cases_name_the_file_and_the_key(changes, message):
    with pytest.raises(harness.InputError, match=rf"case\.toml: .*{message}"):
        harness.load("li2019", changes=changes)
