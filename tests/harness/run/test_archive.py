import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from harness.run.archive import Archive
from harness.score.goals import Goal

point = st.tuples(*[st.integers(-3, 3)] * 3)
batches = st.lists(st.lists(point, min_size=1, max_size=60), min_size=1, max_size=5)


def filled(batches, goal=None):
    archive = Archive(3, 3, goal)
    for batch in batches:
        objectives = np.array(batch, dtype=float)
        archive.add(10 * objectives, objectives)
    return archive


@given(batches)
def test_it_holds_each_undominated_point_once_with_its_own_x(batches):
    archive, seen = filled(batches), {p for batch in batches for p in batch}
    best = [p for p in seen if not any(q != p and min(np.subtract(p, q)) >= 0 for q in seen)]
    assert sorted(map(tuple, archive.objectives)) == sorted(best)
    assert (archive.x(np.arange(len(best))) == 10 * archive.objectives).all()


@given(batches)
def test_with_a_goal_it_holds_the_first_best_point(batches):
    archive = filled(batches, Goal("sum", np.ones(3)))
    assert archive.objectives.tolist() == [list(min((p for b in batches for p in b), key=sum))]


def test_it_grows_without_losing_points():
    line = [[(i, -i, 0) for i in range(start, start + 50)] for start in range(0, 500, 50)]
    assert filled(line).x(np.arange(500))[:, 0].tolist() == list(range(0, 5000, 10))
