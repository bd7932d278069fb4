import numpy as np
import pytest

import harness


def test_a_weakly_dominated_point_is_not_on_the_front(choice):
    assert harness.solve(choice((1, 3), (1, 2), (2, 1))).points.tolist() == [[1, 2], [2, 1]]


def test_augmecon_finds_the_hollow_that_weighted_sums_miss(choice):
    problem = choice((0, 10), (6, 6), (10, 0))
    assert harness.optimise(problem, "milp").points.tolist() == [[0, 10], [6, 6], [10, 0]]
    assert harness.optimise(problem, "milp-weighted").points.tolist() == [[0, 10], [10, 0]]


def test_slack_settles_grid_points_without_a_solve(choice):
    solver = choice((0, 10), (6, 6), (10, 0)).solver()
    assert len(list(harness.augmecon(solver, 100))) < 20


def test_an_infeasible_solve_keeps_no_earlier_schedule(choice):
    solver = choice((1, 2), (2, 1)).solver()
    assert solver.minimise([1, 0]).objectives.tolist() == [1, 2]
    none = solver.minimise([1, 0], caps=[np.inf, 0.5])
    assert (none.status, none.schedule, none.objectives) == ("infeasible", None, None)
    assert solver.minimise([0, 1]).objectives.tolist() == [2, 1]


def test_a_time_limit_before_any_schedule_reports_none():
    run = harness.optimise("murty2020@global", "milp[time_limit=1e-9]")
    assert (run.status, run.evaluations, len(run.points)) == ("infeasible", 0, 0)


def test_tangents_close_in_on_a_square_from_below(parabolas):
    solution = parabolas().solver(gap=1e-6).minimise([1, 2])
    assert solution.bound <= 2 / 3 <= solution.value + 1e-12  # at x = 2/3
    assert solution.value - solution.bound < 1e-6


def test_the_front_of_squares_is_the_known_curve(parabolas):
    points = harness.solve(parabolas(), points=9, gap=1e-6).points
    assert len(points) == 9
    assert np.sqrt(points).sum(axis=1) == pytest.approx(1, abs=2e-3)


def test_cost_by_hand(site):
    solved = harness.solve(site([30, 0, 50], "cost"))
    fuel = 0.00104 * (900 + 2500) + 0.0304 * 80 + 2 * 1.3
    assert solved.value == pytest.approx(fuel + 2 * 3)
    assert solved.schedule()["diesel"].tolist() == pytest.approx([30, 0, 50])


def test_objectives_without_a_range_give_a_front_of_one_point(site):
    clean = dict.fromkeys(("co2", "so2", "nox"), 0)
    changes = {"generator.diesel.emission": clean, "grid.emission": clean, "storage.power": 20}
    problem = site([30, 40, 25], **changes)
    assert len(harness.solve(problem).points) == 1
    run = harness.optimise(problem, "milp")
    assert run.scores["hypervolume"] == pytest.approx(1, abs=2e-3)
    assert harness.pick_fuzzy(run.points) == harness.pick_global(run.points) == 0
    for goal in ("global", "balanced", "emission"):
        assert harness.solve(problem.with_goal(goal)).value == pytest.approx(0, abs=1e-3)


def test_an_infeasible_problem_names_the_first_step_and_the_amount(site):
    problem = site([40, 100, 120])
    sentence = "step 2 cannot be served, since its power balance is short by 50 kW"
    with pytest.raises(harness.InfeasibleError, match=sentence):
        harness.solve(problem)
    with pytest.raises(harness.InfeasibleError, match=sentence):
        harness.optimise(problem, "random")
