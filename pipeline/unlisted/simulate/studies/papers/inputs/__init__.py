"""The papers' counts and designs. No result is stored."""

from importlib.resources import files

import pandas as pd


def read_inputs(name: str) -> pd.DataFrame:
    with (files(__name__) / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, dtype={"history": str})
