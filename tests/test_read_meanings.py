"""Files that can be read without an error, and yet wrongly."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import robgraph_core as rg
from robgraph_core.analysis.inputs.files import Given, Opened, Role
from robgraph_core.analysis.inputs.roles import sort_out
from robgraph_core.data.matching import places_in
from robgraph_core.data.samples import match_sheet
from robgraph_core.notes import Severity, at_least
from robgraph_core.reading.non_answers import is_non_answer
from robgraph_core.reading.unpack import File

from .test_read_containers import classed, r_object, rds
from .test_read_sheets import sheet, told
from .test_read_table import notes, read, zipped

pytestmark = pytest.mark.filterwarnings("error::robgraph_core.RobGraphWarning")
ANSWERS = pd.DataFrame({f"item{j}": np.roll([1.0, 2, 3, 4, 5, 9, 2, 4], j) for j in range(4)})
LABELS = {1: "never", 2: "rarely", 3: "Don't know", 4: "often", 5: "always", 9: "No answer"}
DAYS = pd.bdate_range("2022-01-03", periods=30)
PRICES = pd.DataFrame(
    50 + np.random.default_rng(0).normal(size=(30, 4)).round(2),
    pd.Index(DAYS.strftime("%Y-%m-%d"), name="Date"),
    ["AAPL", "MSFT", "NVDA", "GOOG"],
)
LIVERS = [f"liver_{i:02}" for i in range(1, 9)]
GENES = pd.DataFrame(np.random.default_rng(1).integers(900, size=(30, 8)), columns=LIVERS)


def survey(kind, path):
    if kind == "rds":
        labels = r_object(map(float, LABELS), names=r_object(LABELS.values()))
        columns = [r_object(column, labels=labels, **classed("haven_labelled")) for _, column in ANSWERS.items()]
        return rds(r_object(columns, names=r_object(ANSWERS.columns), **classed("data.frame")))
    getattr(pyreadstat, f"write_{kind}")(ANSWERS, path, variable_value_labels=dict.fromkeys(ANSWERS, LABELS))
    return path.read_bytes()


@pytest.mark.parametrize("kind", ["sav", "dta", "rds"])
def test_a_code_labelled_no_answer_is_missing(kind, tmp_path):
    content = survey(kind, tmp_path / "survey")
    with pytest.warns(rg.RobGraphWarning, match="9 .“No answer”. in 4 cells.*--missing-codes none"):
        np.testing.assert_array_equal(read(content, variables="columns").data, ANSWERS.replace(9, np.nan))
    np.testing.assert_array_equal(read(content, variables="columns", missing_codes=[]).data, ANSWERS)


def test_labels_that_are_no_answers():
    assert all(
        map(is_non_answer, ["-8. Don’t know / Refused (vol.)", "N/A", "(Not applicable)", "Weiß nicht", "DK/NA"])
    )
    assert not any(map(is_non_answer, ["Skipped breakfast", "Missing teeth", "No", "None", "9", "Neutral / not sure"]))


@pytest.mark.parametrize(
    ("west", "east"), [("00:00:00", "04:00:00"), ("00:00:00-05:00", "00:00:00+09:00"), ("05:00Z", "00:00-05:00")]
)
def test_prices_stamped_at_different_hours_are_one_row_a_day(west, east):
    stamped = {
        name: PRICES[name].rename(lambda day, j=j: f"{day} {(west, east)[j // 2]}") for j, name in enumerate(PRICES)
    }
    files = zipped({f"{name}.csv": one.rename("Close").to_csv() for name, one in stamped.items()})
    for table in read(pd.DataFrame(stamped).sort_index().to_csv()), read(files):
        assert list(table.data.index) == list(PRICES.index) and "day" in notes(table)
        np.testing.assert_array_equal(table.data[PRICES.columns], PRICES)


def test_midnight_in_the_east_is_the_day_before_in_utc():
    west = PRICES.iloc[:, :2].set_axis(DAYS + pd.Timedelta(hours=5))
    east = PRICES.iloc[:, 2:].set_axis(DAYS - pd.Timedelta(hours=9))
    with pytest.warns(rg.RobGraphWarning, match="another time zone"):
        np.testing.assert_array_equal(read(pd.concat([west, east]).sort_index().to_csv()).data, PRICES)


def test_intraday_prices_stay():
    hourly = PRICES.set_axis(pd.date_range("2022-01-03", periods=30, freq="6h")).mask(np.eye(30, 4, dtype=bool))
    assert len(read(hourly.to_csv()).data) == 30


@pytest.mark.parametrize(
    ("heading", "cells", "levels", "warned"),
    [
        ("genotype", "wt null het null", "wt null het", False),
        ("GSTM1", "present NULL present NULL", "present NULL", False),
        ("tissue", "liver NULL lung NULL", "liver lung", False),
        ("smoker", "yes NA yes NA", "yes", False),
        ("region", "EU NA AS NA", "EU NA AS", False),
        ("condition", "Control control control treated", "control treated", False),
        ("genotype", "WT wt WT ko", "WT ko", False),
        ("genotype", "AA Aa aa Aa", "AA Aa aa", True),
        ("arm", "A a B B", "A a B", True),
    ],
)
def test_levels(heading, cells, levels, warned):
    frame = sheet(f"sample,{heading}\n" + "".join(f"s{i},{cell}\n" for i, cell in enumerate(cells.split())))
    assert frame[heading].dropna().unique().tolist() == levels.split() and heading in told(frame)
    assert bool(at_least(Severity.WARNING, frame.attrs["notes"])) == warned


def test_repeated_genes_come_before_row_numbers():
    frame = GENES.set_axis(range(1, 31))
    frame.insert(0, "X.1", [f"Solyc09g0805{i // 2:02}.2" for i in range(30)])
    table = read(frame.to_csv())
    assert table.names[:2] == ["Solyc09g080500.2", "Solyc09g080500.2 (2)"]
    assert len(rg.prepare_table(table, merge="symbol").names) == 15


@pytest.mark.parametrize(("height", "width"), [(5, 5), (2, 4), (4, 1), (3, 12)])
def test_a_small_table_above_gives_way(height, width):
    small = pd.DataFrame(np.arange(height * width).reshape(height, width) + 0.5).add_prefix("fund ")
    table = read("Holdings\n\n" + small.rename("item {}".format).to_csv() + "\n" + PRICES.to_csv())
    assert table.names == list(PRICES)
    np.testing.assert_array_equal(table.data, PRICES)


@pytest.mark.parametrize("form", ["20200101_{}.raw", "D:\\runs\\2021-10-05_{}.RAW", "/data/run/{}", "QE2_{}.mzML"])
def test_names_of_raw_files_match(form):
    files = [form.format(name) for name in LIVERS]
    assert places_in(files[::-1], LIVERS).tolist() == places_in(LIVERS[::-1], files).tolist() == [*range(8)][::-1]


def test_a_prefix_must_leave_one_match():
    assert places_in(["20200101_a1.raw", "20200102_a1.raw", "20200101_b1.raw"], ["a1", "b1"]).tolist() == [-1, 2]
    assert places_in(["a", "b", "non_treated"], ["a", "b", "treated"]).tolist() == [0, 1, -1]


@pytest.mark.parametrize(
    "column", ["diet\n" + "chow\nfat\n" * 4, "chow\nfat\n" * 4, "diet\n" + "low fat\nhigh fat\n" * 4]
)
def test_a_sheet_of_one_column_goes_by_order(column):
    def given(text):
        data = GENES.rename("GENE{}".format).to_csv()
        files = [File("data.csv", data.encode()), File("diet.csv", text.encode())]
        return sort_out([], [Given(Opened(file)) for file in files], None)

    assert [one.role for one in given(column).files] == [Role.DATA, Role.SAMPLES]
    matched = match_sheet(pd.Index(LIVERS), sheet(column))
    assert matched.sheet.iloc[:, 0].tolist() == column.splitlines()[-8:]
    assert "by their order" in at_least(Severity.WARNING, matched.notes)[0]
    assert "9 rows for 8 samples" in given(column + "chow\n").refused
