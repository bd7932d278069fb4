"""Workers on this machine."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from queue import LifoQueue

from .jobs import Job, Limits
from .records import Outcome
from .worker import Worker


class LocalWorkers:
    """A thread for each worker watches its process. A process starts with its first run."""

    def __init__(self, plugins: Sequence[Path], limits: Limits, count: int) -> None:
        self.capacity = count
        self._workers = [Worker(plugins, limits, count) for _ in range(count)]
        self._idle: LifoQueue[Worker] = LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(count, "harness-worker")

    def submit(self, job: Job) -> Future[Outcome]:
        return self._threads.submit(self._run, job)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with ThreadPoolExecutor(self.capacity) as closers:
            list(closers.map(Worker.close, self._workers))
        self._threads.shutdown()

    def _run(self, job: Job) -> Outcome:
        worker = self._idle.get()
        try:
            return worker.run(job)
        finally:
            self._idle.put(worker)
