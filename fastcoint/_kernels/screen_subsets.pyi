import numpy as np
from numpy.typing import NDArray

from fastcoint._types import Floats, Ints

def standardise(
    values: Floats,
    cuts: Ints,
    means: Floats,
    scales: Floats,
    weights: Floats,
    start: int,
    end: int,
    data: Floats,
    marks: Floats,
) -> None: ...
def describe(values: Floats, out: Floats) -> None: ...
def combinations(pool: NDArray[np.int32], blocks: Ints, out: NDArray[np.int32]) -> None: ...
def overlaps(
    runs: NDArray[np.int32],
    starts: Ints,
    subsets: NDArray[np.int32],
    most: NDArray[np.int32],
    spans: NDArray[np.int32],
) -> None: ...
def count_keys(
    keys: Floats, positions: Floats, scale: float, shift: float, bins: Floats
) -> tuple[int, int]: ...
