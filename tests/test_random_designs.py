"""Whatever the design of a study, every output of every result is written or clearly refused."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robgraph_core as rg

pytestmark = pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")

DESIGNS = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 999),
        "sizes": st.sampled_from([(20, 20), (30, 30, 3), (16, 16, 16, 1), (40, 4), (6, 6)]),
        "subjects": st.sampled_from([None, "paired", "nested", "mixed"]),
        "gaps": st.sampled_from([None, "scattered", "condition", "sheet"]),
        "probes": st.booleans(),
        "survival": st.booleans(),
        "second": st.sampled_from(["split", "level", "cohort", "same subjects", "cohort and split"]),
    }
)


def study(design, cohort=0):
    rng, sizes = np.random.default_rng([design["seed"], cohort]), design["sizes"]
    group, n = np.repeat(np.arange(len(sizes)), sizes), sum(sizes)
    who = {"paired": np.arange(n) % sizes[0], "nested": np.arange(n) // 4, "mixed": rng.integers(0, n // 2, n)}.get(
        design["subjects"], np.arange(n)
    )
    factors = rng.normal(size=(n, 3))[who] + rng.normal(0, 0.6, (n, 3)) + np.outer(group, [1, 0, 0])
    data = pd.DataFrame(np.repeat(factors, 5, axis=1) + rng.normal(0, 0.6, (n, 15))).add_prefix("g")
    data.index = [f"c{cohort}s{i}" for i in range(n)]
    if design["probes"]:
        data = pd.concat([data, (data.iloc[:, :3] + rng.normal(0, 0.1, (n, 3))).add_suffix("_b")], axis=1)
    if design["gaps"] == "scattered":
        data = data.mask(rng.random(data.shape) < 0.15)
    if design["gaps"] == "condition":
        data.iloc[3 : sizes[0], :2] = np.nan
    sheet = pd.DataFrame({"group": np.array(["control", "case", "other", "rare"])[group]}, data.index)
    if design["subjects"]:
        sheet["patient"] = [f"P{100 * cohort * (design['second'] != 'same subjects') + one}" for one in who]
    if design["survival"]:
        sheet = sheet.assign(OS_time=rng.exponential(np.exp(factors[:, 1]))[who], OS=rng.integers(0, 2, n)[who])
    return data, sheet.mask(rng.random(sheet.shape) < 0.1) if design["gaps"] == "sheet" else sheet


def results_of(design):
    data, sheet = study(design)
    options = {"merge": "values"} if design["probes"] else {}
    options |= {"split": len(data) // 2} if "split" in design["second"] else {}
    yield (result := rg.analyze(data, sheet, pathways="none", **options))
    with suppress(rg.InputError):
        yield result.compare("group")
    with suppress(rg.InputError):
        by = {"split": "period", "level": "group"}.get(design["second"])
        yield result.replicate(by=by) if by else result.replicate(*study(design, 1))


def check(design, wanted):
    for result in results_of(design):
        assert repr(result)
        for output in filter(wanted, result.OUTPUTS):
            try:
                assert result.exported(Path(output.file))
            except rg.InputError as error:
                assert str(error).endswith(".") and len(str(error)) > 30


@given(DESIGNS)
@settings(max_examples=8, derandomize=True, deadline=None)
def test_every_table_and_file_is_written_or_refused(design):
    check(design, lambda output: not output.is_figure and output.name != "report")


@pytest.mark.slow
@given(DESIGNS)
@settings(max_examples=15, derandomize=True, deadline=None)
def test_every_output_is_written_or_refused(design):
    check(design, lambda _: True)
