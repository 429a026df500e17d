"""The one way to use threads: work is cut into tiles, and a pool runs the tiles.

Kernels release the GIL and BLAS is held to one thread meanwhile. Results come back in tile
order and each block of draws has its own seed, so nothing depends on the number of threads.
"""

import os
import pickle
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from fastcoint._input import options
from fastcoint._types import Seed

Tile = TypeVar("Tile")
Out = TypeVar("Out")

MAX_THREADS = 1024


@cache
def _usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # A container's CPU quota; "max" means that there is none.
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, -(-int(quota) // int(period)))
    return max(cores, 1)


def thread_count(threads: int | None) -> int:
    """The `threads` option as a number: by default every core that this process may use."""
    if threads is None:
        return _usable_cores()
    return options.integer("threads", threads, 1, MAX_THREADS)


class _BlasLimit:
    """Holds BLAS to one thread while any caller is inside. The limit is process-wide."""

    def __init__(self) -> None:
        self._controller: Any = None
        self._limit: Any = None
        self._lock = threading.Lock()
        self._users = 0

    def __enter__(self) -> None:
        with self._lock:
            if self._controller is None:
                from threadpoolctl import ThreadpoolController

                # It sees the libraries loaded so far: NumPy's, and SciPy's through the kernels.
                self._controller = ThreadpoolController().select(user_api="blas")
            if self._users == 0:
                self._limit = self._controller.limit(limits=1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.restore_original_limits()

    def after_fork(self) -> None:
        """The thread that held the lock does not exist in a forked child."""
        self._lock = threading.Lock()


single_blas_thread = _BlasLimit()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=single_blas_thread.after_fork)


@contextmanager
def progress_bar(
    progress: bool | None, total: int | None, label: str, unit: str = "tile", initial: int = 0
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances a bar by a count.

    With `progress=None` the bar shows on a terminal or in a notebook, once the work has taken
    a second.
    """
    if progress is None:
        shown = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    else:
        shown = options.flag("progress", progress)
    if not shown:
        yield lambda count: None
        return
    from tqdm import tqdm

    delay = 0 if progress else 1
    style: dict[str, Any] = {"unit": unit, "unit_scale": True, "delay": delay, "leave": False}
    with tqdm(total=total, initial=initial, desc=label, **style) as bar:
        yield bar.update


def map_tiles(
    work: Callable[[Tile], Out], tiles: Iterable[Tile], threads: int | None
) -> Generator[Out, None, None]:
    """Yield `work(tile)` for each tile in order, with a bounded number of tiles in flight.

    Ctrl-C waits only for the tiles that are running, so keep each well under a second.
    """
    count = thread_count(threads)
    with single_blas_thread:
        if count == 1 or (isinstance(tiles, Sized) and len(tiles) <= 1):
            yield from map(work, tiles)
            return
        pool = ThreadPoolExecutor(count, thread_name_prefix="fastcoint")
        waiting: deque[Future[Out]] = deque()
        try:
            for tile in tiles:
                waiting.append(pool.submit(work, tile))
                if len(waiting) >= 4 * count:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def map_cluster(
    work: Callable[[Any, Tile], Out], shared: Any, tiles: Iterable[Tile], client: Any
) -> Generator[Out, None, None]:
    """Yield `work(shared, tile)` for each tile in order, from the workers of a Dask client.

    `shared` is sent once. It goes as a task, which the scheduler can run again, because scattered
    data is lost for good with the last worker that holds it.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        remote = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
    waiting: deque[Any] = deque()
    room = 0
    try:
        for number, tile in enumerate(tiles):
            if number % 64 == 0:  # Workers come and go.
                room = 4 * max(2, sum(client.nthreads().values()))
            waiting.append(client.submit(work, remote, tile, pure=False))
            while len(waiting) >= room:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        with suppress(Exception):  # The failure that led here may be the cluster's own.
            client.cancel([remote, *waiting])


def seed_sequence(rng: Seed) -> np.random.SeedSequence:
    """The `rng` option as a fresh root seed. A generator is advanced; a seed is left as it is."""
    if isinstance(rng, np.random.Generator):
        return np.random.SeedSequence(rng.integers(2**63, size=4).tolist())
    if isinstance(rng, np.random.SeedSequence):
        return np.random.SeedSequence(rng.entropy, spawn_key=rng.spawn_key)
    if rng is None:
        return np.random.SeedSequence()
    return np.random.SeedSequence(options.integer("rng, unless a NumPy Generator,", rng))


def map_draws(
    work: Callable[[int, np.random.Generator], Out],
    draws: int,
    *,
    block: int,
    rng: Seed,
    threads: int | None,
    progress: bool | None,
    label: str,
) -> list[Out]:
    """Run `work(count, generator)` on blocks of random draws, and list the results in order.

    `block` may depend on the problem but never on `threads`.
    """
    counts = [min(block, draws - done) for done in range(0, draws, block)]
    tiles = list(zip(counts, seed_sequence(rng).spawn(len(counts)), strict=True))
    results = []
    with progress_bar(progress, draws, label, "draw") as advance:
        outputs = map_tiles(lambda t: work(t[0], np.random.default_rng(t[1])), tiles, threads)
        for count, output in zip(counts, outputs, strict=True):
            results.append(output)
            advance(count)
    return results
