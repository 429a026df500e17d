"""The options that ask for the uncertainty of a statistic of a fitted system."""

import math
from dataclasses import dataclass
from typing import Any

from fastcoint._input import options
from fastcoint._parallel import thread_count
from fastcoint._types import Floats, Seed
from fastcoint.distributions._simulated import DEFAULT_DRAWS, MAX_DRAWS
from fastcoint.system._bootstrap import SCHEMES

TILE_NUMBERS = 400_000
"""The numbers that one tile of work holds."""


def refuse_unused(because: str, **given: Any) -> None:
    """Raise for the first of the options that was set."""
    for name, value in given.items():
        if value is not None:
            raise ValueError(f"{name} has no effect {because}")


def read_draws(draws: int | None, level: float) -> int:
    """A number of draws that reaches both tails of an interval."""
    if level * (MAX_DRAWS + 1) < 2:
        raise ValueError(f"an interval at level={level:g} needs more than {MAX_DRAWS:,} draws")
    least = math.ceil(2 / level - 1 - 1e-9)
    count = options.integer("draws", DEFAULT_DRAWS if draws is None else draws, 1, MAX_DRAWS)
    if count < least:
        raise ValueError(f"an interval at level={level:g} needs draws={least} or more; got {count}")
    return count


@dataclass(frozen=True)
class Bands:
    """The checked options that ask for bands. `method` is None if none are wanted."""

    method: str | None = None
    level: float = 0.05
    scheme: str = "iid"
    draws: int = 0
    rng: Seed = None
    threads: int | None = None
    progress: bool | None = None
    bias_correction: bool = False

    @classmethod
    def read(
        cls,
        bands: str | None,
        level: float | None,
        bootstrap: str | None,
        draws: int | None,
        rng: Seed,
        threads: int | None,
        progress: bool | None,
        bias_correction: bool = False,
    ) -> "Bands":
        """From the public options. Naming a bootstrap scheme is enough to ask for its bands."""
        corrected = options.flag("bias_correction", bias_correction)
        bands = None if bands is None else options.choice("bands", bands, ("delta", "bootstrap"))
        if bands != "bootstrap" and bootstrap is None:
            refuse_unused("without bootstrap bands", bias_correction=corrected or None)
        if bands is None and bootstrap is None:
            unused = {"level": level, "draws": draws, "threads": threads, "progress": progress}
            refuse_unused("without bands; add bands='delta' or 'bootstrap'", rng=rng, **unused)
            return cls()
        level = 0.05 if level is None else options.probability("level", level)
        if bands == "delta":
            refuse_unused("with bands='delta'", bootstrap=bootstrap, draws=draws, rng=rng)
            shown = None if progress is None else options.flag("progress", progress)
            return cls("delta", level, threads=thread_count(threads), progress=shown)
        scheme = options.choice("bootstrap", "iid" if bootstrap is None else bootstrap, SCHEMES)
        draws = read_draws(draws, level)
        return cls("bootstrap", level, scheme, draws, rng, threads, progress, corrected)


def normal_interval(values: Floats, se: Floats, level: float) -> tuple[Floats, Floats]:
    """The values less and plus their normal margin."""
    from fastcoint.distributions._standard import normal_quantile

    margin = normal_quantile(level) * se
    return values - margin, values + margin
