"""How a matrix scales with its runs and with its workers."""

import subprocess
import sys
from time import perf_counter

import harness

PLUGIN = """
import harness

@harness.hookimpl
def harness_problems():
    return [harness.Problem("bowl", lambda x: x**2, [(-1, 1)], front=lambda: [[0]])]
"""
# In a process of its own, for its peak memory; the clock starts after the imports.
MEASURE = """
import resource, sys, time
from harness import run_matrix, table

step, out, runs = sys.argv[1:]
began = time.perf_counter()
if step == "table":
    table(out)
else:
    algorithms = [f"random[population={size}]" for size in range(10, 20)]
    made = run_matrix(
        problems="bowl", algorithms=algorithms, seeds=int(runs) // 10, budget=1,
        plugins="bowl.py", out=out,
    )
    assert (made["status"] == "ok").sum() == int(runs)
seconds = time.perf_counter() - began
if sys.platform == "linux":  # where ru_maxrss starts from the parent's
    peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(seconds, peak / 2**20)
"""


def test_ten_times_the_runs(compare, tmp_path):
    (tmp_path / "bowl.py").write_text(PLUGIN)

    def measure(step, runs):
        command = [sys.executable, "-c", MEASURE, step, f"out{runs}", str(runs)]
        return subprocess.check_output(command, cwd=tmp_path).split()

    for step in ("run", "resume", "table"):
        seconds, memory = zip(measure(step, 10_000), measure(step, 1000), strict=True)
        compare.record(f"Time to {step} 10,000 runs / 1,000", *seconds, unit="s", at_most=12)
        compare.record(f"Memory to {step} 10,000 runs / 1,000", *memory, unit="MB", at_most=1.5)


def test_two_workers(compare, tmp_path):
    def seconds(out, **matrix):
        began = perf_counter()
        runs = harness.run_matrix(
            problems="murty2020",
            algorithms=["theta-dea", "nsga2", "de", "abc", "ica"],
            out=tmp_path / out,
            **matrix,
        )
        assert (runs["status"] == "ok").all()
        return perf_counter() - began

    seconds("compiled", seeds=1, budget=10)
    two, one = (seconds(str(jobs), seeds=20, budget=20_000, jobs=jobs) for jobs in (2, 1))
    compare.record("A matrix on two workers / one", two, one, unit="s", faster=1.8)
