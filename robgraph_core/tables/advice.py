"""Recognise data that needs preparing, and say which change would mend it."""

import numpy as np

from ..notes import Kind, Mend, Note, Severity
from ..support.arrays import is_whole, median, row_means, row_medians, row_sds
from ..support.types import Floats
from ..support.wording import count
from .preparation import Preparation
from .table import Table
from .vocabulary import MAXQUANT_FLAGS, words

FEW_SAMPLES = 30


def advise(prepared: Table, how: Preparation) -> list[Note]:
    """The most pressing first."""
    n, p = prepared.data.shape
    values = prepared.data.to_numpy()
    sample = values[:, :: p // 300 + 1]
    found = [advice] if how.transform == "none" and (advice := _transform_advice(sample, prepared)) else []
    if n < FEW_SAMPLES:
        problem, top = f"With only {count(n, 'sample')}, many edges will be chance.", max(10, 2 * n)
        mend = Mend(f"Keep the top {top}", {"top": top}) if p > top else None
        way = "Fewer variables make that less so." if mend else "Read the network as a sketch."
        found.append(Note(f"{problem} {way}", Kind.FEW_SAMPLES, Severity.WARNING, mend))
    if how.max_missing > 0.5 and (sparse := int((np.isnan(values).mean(axis=0) > 0.5).sum())):
        problem = f"Over half the cells are missing in {count(sparse, 'variable')}."
        mend = Mend("Drop sparse variables", {"max_missing": 0.5}) if sparse < p - 1 else None
        found.append(Note(problem, Kind.MISSING, Severity.WARNING, mend))
    flags = [name for name in prepared.annotations if words(name) in MAXQUANT_FLAGS]
    if flags and len(flagged := prepared.annotations.index[(prepared.annotations[flags] == "+").any(axis=1)]):
        problem = f"MaxQuant marks {count(len(flagged), 'protein')} as reverse hits, contaminants or doubtful."
        mend = Mend("Exclude them", {"exclude": (*how.exclude, *flagged)})
        found.append(Note(problem, Kind.UNUSABLE, Severity.WARNING, mend))
    return found


def _needs(transform: str, button: str, problem: str) -> Note:
    return Note(problem, Kind.SCALE, Severity.GRAVE, Mend(button, {"transform": transform}))


@np.errstate(all="ignore")
def _transform_advice(values: Floats, table: Table) -> Note | None:
    positive = not (values <= 0).any()
    steps = row_sds(np.diff(values, axis=0).T) / row_sds(values.T)
    if len(values) >= FEW_SAMPLES and median(steps) < 0.5:  # It is √2 for independent samples.
        kind, transform = ("price levels", "log-returns") if positive else ("series with a trend", "differences")
        problem = f"These look like {kind}. Anything that drifts seems linked to anything else that does."
        return _needs(transform, "Use log returns" if positive else "Use differences", problem)
    if (values < 0).any() or not (values > 0).any():
        return None
    typical, high = np.quantile(values[values > 0], [0.5, 0.99])
    if is_whole(values) and high < 1e7 and high > max(5 * typical, 20) and table.data.shape[1] >= 20:
        problem = "These look like raw counts. Sequencing depth alone makes all genes seem linked."
        return _needs("log-cpm", "Use log-CPM", problem)
    skewed = median(row_means(values.T) / row_medians(values.T)) > 1.1
    if high > max(10 * typical, 1000) and (skewed or typical > 1e4):
        return _needs("log2", "Use log2(x + 1)", "These look like raw intensities, which are skewed.")
    return None
