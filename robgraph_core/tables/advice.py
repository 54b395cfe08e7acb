"""Recognise data that needs preparing, and say which change would mend it."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..reading.formats import MAXQUANT_FLAGS
from ..reading.roles import is_whole
from ..support.types import Floats
from ..support.wording import count
from .prepare import Preparation
from .table import Table
from .vocabulary import words

FEW_SAMPLES = 30


@dataclass(frozen=True)
class Advice:
    problem: str
    mend: str = ""
    """A few words for a button; empty if nothing but better data would help."""
    change: dict[str, Any] = field(default_factory=dict)
    """The fields of `Preparation` that the mend sets."""


def advise(prepared: Table, how: Preparation) -> list[Advice]:
    """The most pressing first."""
    n, p = prepared.data.shape
    values = prepared.data.to_numpy()
    sample = values[:, :: p // 300 + 1]
    with warnings.catch_warnings(action="ignore"):  # variables without a value
        found = [advice] if how.transform == "none" and (advice := _transform_advice(sample, prepared)) else []
    if n < FEW_SAMPLES:
        problem = f"With only {count(n, 'sample')}, many edges will be chance."
        top = max(10, 2 * n)
        if p > top:
            found.append(Advice(f"{problem} Fewer variables make that less so.", f"Keep the top {top}", {"top": top}))
        else:
            found.append(Advice(f"{problem} Read the network as a sketch."))
    if how.max_missing > 0.5 and (sparse := int((np.isnan(values).mean(axis=0) > 0.5).sum())):
        problem = f"Over half the cells are missing in {count(sparse, 'variable')}."
        found.append(
            Advice(problem, "Drop sparse variables", {"max_missing": 0.5}) if sparse < p - 1 else Advice(problem)
        )
    flags = [name for name in prepared.annotations if words(name) in MAXQUANT_FLAGS]
    if flags and len(flagged := prepared.annotations.index[(prepared.annotations[flags] == "+").any(axis=1)]):
        problem = f"MaxQuant marks {count(len(flagged), 'protein')} as reverse hits, contaminants or doubtful."
        found.append(Advice(problem, "Exclude them", {"exclude": (*how.exclude, *flagged)}))
    return found


def _transform_advice(values: Floats, table: Table) -> Advice | None:
    positive = not (values <= 0).any()
    steps = np.nanstd(np.diff(values, axis=0), axis=0) / np.nanstd(values, axis=0)
    if len(values) >= FEW_SAMPLES and np.nanmedian(steps) < 0.5:  # It is √2 for independent samples.
        kind, transform = ("price levels", "log-returns") if positive else ("series with a trend", "differences")
        return Advice(
            f"These look like {kind}. Anything that drifts seems linked to anything else that does.",
            "Use log returns" if positive else "Use differences",
            {"transform": transform},
        )
    if (values < 0).any() or not (values > 0).any():
        return None
    typical, high = np.quantile(values[values > 0], [0.5, 0.99])
    if is_whole(values) and high < 1e7 and high > max(5 * typical, 20) and table.data.shape[1] >= 20:
        return Advice(
            "These look like raw counts. Sequencing depth alone makes all genes seem linked.",
            "Use log-CPM",
            {"transform": "log-cpm"},
        )
    skewed = np.nanmedian(np.nanmean(values, axis=0) / np.nanmedian(values, axis=0)) > 1.1
    if high > max(10 * typical, 1000) and (skewed or typical > 1e4):
        return Advice("These look like raw intensities, which are skewed.", "Use log2(x + 1)", {"transform": "log2"})
    return None
