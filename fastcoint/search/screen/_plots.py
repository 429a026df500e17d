"""Pictures of a screen."""

from typing import Any

import numpy as np

from fastcoint.report import plots
from fastcoint.report.document import Probability, cell_text, equation, percent

LABELLED = 80
FAINTEST = 1e-6


def spread(result: Any, row: int) -> Any:
    """One row's spread, with the bands of the rows that chose it."""
    values, title = result.spread(row), equation(result.members(row), result.beta[row])
    figure, (axis,) = plots.grid(1, title if len(title) <= 80 else title[:77] + "...", height=3.2)
    times, used = plots.time_axis(values.index), result.last_row[row] + 1 - result.first_row[row]
    centre, width = values.iloc[:used].mean(), 2 * values.iloc[:used].std()
    axis.axhspan(centre - width, centre + width, color=plots.LINE, alpha=0.08, linewidth=0)
    axis.axhline(centre, color=plots.GUIDE, linewidth=0.7, linestyle="--")
    axis.plot(times[:used], values.to_numpy()[:used], color=plots.LINE, linewidth=1)
    text = f"q-value {cell_text(Probability(result.qvalue[row]))}, "
    text += f"half-life {result.half_life[row]:.1f}; the band is two standard deviations"
    if result.holdout_row is not None:
        start = result.holdout_row - result.first_row[row]
        later = values.to_numpy()[start:]
        axis.plot(times[start:], later, color=plots.ACCENT, linewidth=1, label="held out")
        axis.legend(frameon=False, loc="upper left")
    axis.set_title(text, loc="left", size=9)
    plots.ticks(axis, times)
    return figure


def heatmap(result: Any, max_series: int) -> Any:
    """q-values by pair. A test with a dependent series fills that series' row alone."""
    members, first = np.unique(result.subsets, return_index=True)
    shown = np.sort(members[np.argsort(first)[:max_series]])
    place = np.full(len(result.names), -1)
    place[shown] = np.arange(len(shown))
    inside = (place[result.subsets] >= 0).all(axis=1)
    down, across = place[result.subsets[inside]].T
    cells = np.full((len(shown), len(shown)), np.nan)
    cells[down, across] = np.maximum(result.qvalue[inside], FAINTEST)
    if result.test == "johansen":
        cells = np.fmin(cells, cells.T)
    title = f"q-values of pairs, among {len(shown):,} of {len(result.names):,} series"
    figure, (axis,) = plots.grid(1, title, height=6.6)
    axis.set_facecolor("#d9d9d9")
    image = axis.imshow(
        cells, cmap="YlGnBu_r", norm="log", vmin=FAINTEST, vmax=1, interpolation="nearest"
    )
    label = f"q-value (line: {percent(result.level)}; grey: not tested or not kept)"
    figure.colorbar(image, shrink=0.8, label=label).ax.axhline(result.level, color=plots.ACCENT)
    ticks = np.arange(0, len(shown), -(-len(shown) // LABELLED))
    names = [plots.plain(result.names[j][:24]) for j in shown[ticks]]
    size = min(9.0, 380 / len(ticks))
    axis.set_xticks(ticks, names, rotation=90, size=size)
    axis.set_yticks(ticks, names, size=size)
    if result.test != "johansen":
        axis.set(xlabel="regressor", ylabel="dependent series")
    return figure
