"""Small simulated files, under the names that the manual's commands use for the reader's own."""

import numpy as np
import pandas as pd

MONTHS = pd.date_range("2005-01-31", periods=160, freq="ME", name="date")
COLUMNS = {
    "yields.csv": "y1 y5 y10",
    "macro.csv": "gdp prices oil",
    "money.csv": "m y r",
    "rates.csv": "rate",
    "prices.xlsx": "gold silver",
    "panel.xlsx": "a b",
    "prices.csv": "A B C D",
    "a.csv": "A B",
    "b.csv": "C D",
}
NAMES = {*COLUMNS, "scenario.csv", "sectors.csv"}


def write(name):
    """Make the file in the working folder. Its series are positive, and the first two are tied."""
    if name == "scenario.csv":
        return pd.DataFrame({"oil": [100.0, 101.0, 103.0]}).to_csv(name, index=False)
    if name == "sectors.csv":
        return pd.Series(list("xxyy"), list("ABCD")).to_csv(name, header=False)
    columns = COLUMNS[name].split()
    noise = np.random.default_rng(list(name.encode())).standard_normal((len(MONTHS), len(columns)))
    values = 100 + noise.cumsum(axis=0)
    values[:, 1:2] = values[:, :1] + noise[:, 1:2]
    frame = pd.DataFrame(values, MONTHS, columns)
    return frame.to_excel(name) if name.endswith(".xlsx") else frame.to_csv(name)
