import gzip
import io
import json
import subprocess
import sys
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robgraph_core as rg
from robgraph_core.support import limits

from .conftest import HERE, SHARED, shared

GENES = ["TP53", "MYC", "EGFR", "NA"]
VALUES = np.array([[12, 7, 30, 4, 19], [250, 311, 198, 402, 275], [3, 9, 1, 14, 6], [88, 61, 97, 45, 70]]).T
FORMS = sorted(
    path
    for path in (HERE / "files").iterdir()
    if path.name not in ("sets.gmt", "constituents.csv") and path.suffix != ".robgraph"
)
MANIFEST = (
    json.loads((SHARED / "files/manifest.json").read_text())
    if (SHARED / "files").exists()
    else [{"file": "manifest.json"}]
)
PLAIN = "sample,a,b,c\ns1,1.5,-2.25,1200.5\ns2,2.5,0.75,1300.25\ns3,3.5,4.5,900.75\ns4,0.5,1.25,2100.5\n"
EXPECTED = pd.read_csv(io.StringIO(PLAIN), index_col=0).rename_axis(None)


def read(content, **options):
    return rg.read_table(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def notes(table):
    return " ".join(table.notes)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("path", FORMS, ids=lambda path: path.name)
def test_each_form_gives_the_same_measurements(path):
    """Every file in the folder holds the same four genes, one of them called NA, in five samples."""
    table = rg.read_table(path)
    assert list(table.data.columns) == GENES
    np.testing.assert_array_equal(table.data, VALUES)


@pytest.mark.parametrize("entry", MANIFEST, ids=lambda entry: entry["file"])
def test_real_files_read_as_their_manifest_says(entry):
    path = shared(f"files/{entry['file']}")
    probe = entry["probe"]
    if entry["n_samples"] is None:
        groups = rg.read_groups(path)
        names = groups.index
        assert groups.nunique() == entry["n_groups"]
        assert [groups[probe["variable"]]] == np.ravel(probe["value"]).tolist()
    else:
        table = rg.read_table(path)
        data, names = table.data, table.data.columns
        assert (len(data), data.isna().sum().sum()) == (entry["n_samples"], entry["n_missing"])
        assert data[probe["variable"]].iloc[probe["sample_index"]] == probe["value"]
        with warnings.catch_warnings(action="ignore", category=rg.RobGraphWarning):
            assert len(rg.RobustGraph().fit(rg.prepare_table(table, top=150).data).edges_) > 0
    assert (len(names), names[0], names[-1]) == (entry["n_variables"], entry["first_variable"], entry["last_variable"])


SPELLINGS = {
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "   "),
    "prose above spaces": "Made from 3 runs in May\n\nSome words above it\n" + PLAIN.replace(",", " "),
    "bars": PLAIN.replace(",", "|"),
    "padded": PLAIN.replace(",", " , "),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "decimal comma in tabs": PLAIN.replace(",", "\t").replace(".", ","),
    "thousands": PLAIN.replace("1200.5", '"1,200.5"'),
    "thousands points": PLAIN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "currency": PLAIN.replace("1200.5", "$1200.5").replace("-2.25", "(2.25)"),
    "full-width digits": PLAIN.replace("1200", "１２００"),
    "minus sign": PLAIN.replace("-", "−"),
    "exponent": PLAIN.replace("1200.5", "1.2005E+03"),
    "old Mac lines": PLAIN.replace("\n", "\r"),
    "Excel's hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "title": "Results of 2024,,,\n\n" + PLAIN,
    "metadata": "Instrument,X200\nRuns,4\n\n" + PLAIN,
    "comments": "# made, once\n" + PLAIN.replace("s3", "# halfway\ns3"),
    "commented header": "# note\n#" + PLAIN,
    "footer": PLAIN + "\nSource: invented,,,\nRows,4\n",
    "totals": PLAIN + "Total,8,4.25,5502\n",
    "blank rows": PLAIN.replace("s3", ",,,\n\ns3"),
    "repeated header": PLAIN.replace("s3", "sample,a,b,c\ns3"),
    "units": PLAIN.replace("s1", ",mg,mg,kg\ns1"),
    "band above the header": ",left,left,right\n" + PLAIN,
    "short header": PLAIN.removeprefix("sample,"),
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "row numbers": "".join(f"{i - 1 if i else ''},{line}\n" for i, line in enumerate(PLAIN.splitlines())),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-32": PLAIN.encode("utf-32"),
    "gzip": gzip.compress(PLAIN.encode()),
    "zip": zipped({"README.txt": "About", "__MACOSX/._t.csv": "x" * 999, "t.csv.gz": gzip.compress(PLAIN.encode())}),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_of_one_table(name):
    pd.testing.assert_frame_equal(read(SPELLINGS[name]).data, EXPECTED)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [*(("cp1252", name) for name in ("Größe µg", "año", "µM", "T °C")), ("gb18030", "温度"), ("gb18030", "浓度")],
)
def test_legacy_encodings_are_found_and_told(encoding, name):
    table = read(PLAIN.replace(",a,", f",{name},").encode(encoding))
    assert table.data.columns[0] == name
    assert f"was read as {encoding}" in notes(table)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("mac_roman", "Température"), ("cp1251", "Температура воды"), ("shift_jis", "温度"), ("utf-16-be", "a")],
)
def test_other_encodings_need_the_option_and_the_user_is_told_so(encoding, name):
    content = PLAIN.replace(",a,", f",{name},").encode(encoding)
    assert read(content, encoding=encoding).data.columns[0] == name
    try:
        told = notes(read(content))
    except rg.InputError as error:
        told = str(error)
    assert "set the Encoding option" in told


@pytest.mark.parametrize(
    "text", ["", "NA", "n/a", "NaN", "null", "#N/A", "-", ".", "<0.05", "Inf", "-inf", "oops", "-999"]
)
def test_what_is_not_a_number_is_missing_and_told(text):
    table = read(PLAIN.replace("0.75,", f"{text},"))
    assert table.data.isna().sum().sum() == 1
    assert np.isnan(table.data.loc["s2", "b"])
    assert text in notes(table)
    assert ("row 3, column 3" in notes(table)) == (text in ("<0.05", "Inf", "-inf", "oops"))


@given(
    st.lists(st.floats(-900, 1e300, allow_nan=False), min_size=12, max_size=12),
    st.sampled_from(["%r", "%.15g", "%.6f"]),
)
def test_numbers_are_read_exactly(numbers, form):
    texts = np.array([form % number for number in numbers]).reshape(4, 3)
    table = read("sample,a,b,c\n" + "".join(f"s{i},{','.join(row)}\n" for i, row in enumerate(texts)), missing_codes=[])
    np.testing.assert_array_equal(table.data, [[float(text) for text in row] for row in texts])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("gene,0,2,6\nTP53,1,2,5\nMYC,3,4,4\n", ["TP53", "MYC"]),
        (",0,1\n0,1.5,2.5\n1,3.5,4.5\n2,0.5,1.5\n", ["0", "1"]),
        ("7157,4609,1956\n1.5,2.5,1.1\n3.5,4.5,1.2\n0.5,1.5,1.7\n", ["7157", "4609", "1956"]),
        ("1.5,2.5\n3.5,4.5\n0.5,1.5\n", ["V1", "V2"]),
        ("entrez_id,GSM1,GSM2,GSM3\n7157,1,2,5\n4609,3,4,4\n", ["7157", "4609"]),
        ("Year,Length,WELL,MAX\n2001,1,2.5,9\n2002,3,4.5,1\n2003,2,1.5,4\n", ["Length", "WELL", "MAX"]),
        ("x,y,patient_id,batch\n1.5,2.5,17,1\n3.5,4.5,12,2\n0.5,1.5,31,1\n", ["x", "y"]),
        ("sample,s1,s2,s3\nTP53,1,2,5\nMYC,3,4,4\n", ["TP53", "MYC"]),
        ("name,2024-01-01,2024-01-02,2024-01-03\ngold,1,2,5\ntin,3,4,4\n", ["gold", "tin"]),
        ('a 5" disk,"b ""big"", too"\n1,2\n3,5\n2,9\n', ['a 5" disk', 'b "big", too']),
        (",MCF7,A549,K562\nTP53,1,2,5\nBRCA1,3,4,4\nEGFR,2,2,1\n", ["TP53", "BRCA1", "EGFR"]),
        ("respondent,S1,S2\n1,4,2\n2,3,5\n3,1,1\n", ["S1", "S2"]),
        ("a,a,a (2)\n1,2,3\n3,5,1\n2,9,4\n", ["a", "a (3)", "a (2)"]),
    ],
)
def test_variables_are_told_from_labels(text, names):
    assert list(read(text).data.columns) == names


@pytest.mark.parametrize(
    "extra",
    [
        ["baseMean", "log2FoldChange", "stat", "padj"],
        ["logFC", "t", "B", "adj.P.Val"],
        ["treated_vs_control_pvalue", "mean_control"],
        ["# PSMs", "MW [kDa]"],
        ["Wobble"],
        [f"s{i}_count" for i in range(6)],
    ],
)
def test_statistics_and_other_measures_do_not_become_samples(extra):
    rng = np.random.default_rng(0)
    samples = [f"s{i}_FPKM" for i in range(6)]
    frame = pd.DataFrame(np.c_[rng.random((20, len(extra))), rng.normal(50, 5, (20, 6))], columns=extra + samples)
    table = read(frame.add_prefix("g", axis=0).rename_axis("gene").to_csv())
    np.testing.assert_array_equal(table.data, frame[samples].T)
    assert extra[0].split("_")[-1] in notes(table)


def test_a_long_table_with_several_numbers_is_spread_by_its_value():
    rows = [f"s{i},{gene},0.1,{VALUES[i, j]}" for i in range(5) for j, gene in enumerate(GENES)]
    np.testing.assert_array_equal(read("\n".join(["SampleID,Assay,LOD,NPX", *rows])).data, VALUES)


def test_every_guess_can_be_overridden():
    assert list(read(PLAIN, variables="rows").data.columns) == ["s1", "s2", "s3", "s4"]
    assert len(read("1,2\n3,4\n5,7\n2,2\n", header=1).data) == 3
    assert list(read("Year,a\n2001,1\n2002,3\n2003,2\n", keep=["Year"]).data.columns) == ["Year", "a"]
    assert list(read("a,b,c\n5,1,2\n9,3,4\n7,2,2\n", label_column=1).data.index) == ["5", "9", "7"]
    assert read("a\tb\n1,200\t2,500\n3,100\t4,250\n1,000\t9,125\n", decimal=".").data.a.tolist() == [1200, 3100, 1000]
    assert read(PLAIN.replace("0.75,", "-999,"), missing_codes=[]).data.b.min() == -999
    assert read(PLAIN.replace(",a,", ",ř,").encode("iso8859-2"), encoding="iso8859-2").data.columns[0] == "ř"
    np.testing.assert_array_equal(rg.read_table(HERE / "files/yfinance.csv", sheet="Close").data, VALUES + 1)
    np.testing.assert_array_equal(rg.read_table(HERE / "files/maxquant.txt", sheet="Intensity").data, VALUES * 3)
    np.testing.assert_array_equal(
        rg.read_table(HERE / "files/french.csv", sheet="table 2 (Annual Returns)").data, VALUES * 2
    )


@pytest.mark.parametrize("rows", [3, 3000])
def test_valid_utf_8_is_never_taken_for_a_code_page(rows):
    table = read("sample,a\x01é\x02b,±×²\n" + "".join(f"s{i},{i % 7}.5,{i * i % 11}.25\n" for i in range(rows)))
    assert "é" in table.names[0] and table.names[1] == "±×²" and "not UTF-8" not in notes(table)


def test_genes_that_excel_turned_into_dates_are_named():
    table = read("gene,s1,s2,s3\nTP53,1,2,3\n1-Mar,4,5,7\nMYC,2,2,1\n2-Sep,1,5,3\n")
    assert "Excel turned into dates: 1-Mar, 2-Sep" in notes(table)


def test_annotations_are_kept_for_use_as_groups():
    assert rg.read_table(HERE / "files/version13.gct").annotations.family.tolist() == ["A", "B", "A", "B"]
    assert read(SPELLINGS["units"]).annotations.iloc[:, 0].tolist() == ["mg", "mg", "kg"]


def test_one_file_for_each_sample_is_joined():
    files = {
        f"run/s{i}.tab": "N_unmapped\t5\t5\t5\n"
        + "".join(f"{gene}\t{v}\t1\t{v - 1}\n" for gene, v in zip(GENES, row, strict=True))
        for i, row in enumerate(VALUES)
    }
    np.testing.assert_array_equal(read(zipped(files)).data[GENES], VALUES)
    with pytest.raises(rg.InputError, match="one zip archive"):
        read(files["run/s0.tab"])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("gene,pathway\na,x\nb,y\n", "no table of numbers"),
        (",a,b,c\na,1,.5,.2\nb,.5,1,.1\nc,.2,.1,1\n", "correlation"),
        (PLAIN.replace("s2", "s,2"), "Row 3"),
        (PLAIN.replace(",", " ").replace("0.75 ", ""), "Row 3"),
        ("!series_matrix_table_begin\nID_REF\tGSM1\n!series_matrix_table_end\n", "supplementary"),
        (b"%PDF-1.7", "PDF"),
        ("<!DOCTYPE html><html>", "web page"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-12], "damaged"),
        (b"PAR1 nonsense", "damaged"),
        (bytes(range(256)), "binary"),
    ],
)
def test_what_cannot_be_read_is_explained(content, words):
    with pytest.raises(rg.InputError, match=words):
        read(content)


def test_limits_refuse_clearly(monkeypatch):
    with pytest.raises(rg.InputError, match="100,001 variables"):
        read("gene,s1,s2,s3\n" + "".join(f"g{i},1,2,4\n" for i in range(100_001)))
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(buffer)
    with pytest.raises(rg.InputError, match="limit"):
        read(buffer.getvalue())
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10**6)
    for content in (gzip.compress(b"0," * 10**6), zipped({"a.csv": "0," * 10**6})):
        with pytest.raises(rg.InputError, match="limit of 1 MB"):
            read(content)


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space as Linux does")
@pytest.mark.parametrize(
    ("case", "words"),
    [
        pytest.param("wide", "Fitting 30,000 variables needs", marks=pytest.mark.slow),
        pytest.param("bomb", "Keep fewer", marks=pytest.mark.slow),
        ("ragged", "limit"),
    ],
)
def test_refusals_hold_under_a_memory_cap(tmp_path, case, words):
    path = tmp_path / "table"
    if case == "bomb":
        path.write_bytes(gzip.compress(b"0," * 2**25) * 80)
    elif case == "ragged":
        path.write_text("1,2\n" * 200_000 + "1," * 200_000)
    else:
        path.write_text("gene,s1,s2,s3\n" + "".join(f"g{i},1,2,{i}\n" for i in range(30_000)))
    command = f'ulimit -v 4000000; exec "{sys.executable}" -m robgraph_core fit "{path}" --top all'
    done = subprocess.run(["bash", "-c", command], capture_output=True, text=True, cwd=HERE.parent)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert words in done.stderr


def test_the_docs_list_every_limit():
    listed = (HERE.parent / "docs/input.md").read_text().partition("## Limits")[2]
    for name, limit in vars(limits).items():
        if name.startswith("MAX_"):
            millions = f"{limit // 10**6:,} {'MB' if name.endswith('BYTES') else 'million'}"
            assert (millions if limit >= 10**6 else f"{limit:,}") in listed, name


def table_or_input_error(content):
    try:
        with warnings.catch_warnings(action="error"):
            warnings.simplefilter("ignore", rg.RobGraphWarning)
            data = read(content).data
    except rg.InputError as error:
        assert str(error)
        return
    assert data.size and data.columns.is_unique and data.index.is_unique
    assert (data.dtypes == "float64").all() and not np.isinf(data.to_numpy()).any()


CELLS = [
    "",
    "1",
    "2",
    "0",
    "2.5",
    "1,5",
    "-3e400",
    "NA",
    "gene",
    "id",
    "Date",
    "Total",
    "a",
    "b",
    '"',
    "#",
    "#1.3",
    "é",
    " ",
    "Close",
    "2020-01-01",
    "__x",
]
EXAMPLES = [150, pytest.param(800, marks=pytest.mark.slow)]


@pytest.mark.parametrize("examples", EXAMPLES)
def test_any_grid_gives_a_table_or_an_input_error(examples):
    @settings(max_examples=examples)
    @given(st.lists(st.lists(st.sampled_from(CELLS), max_size=6), max_size=9), st.sampled_from(",;\t "))
    def check(rows, separator):
        table_or_input_error("\n".join(separator.join(row) for row in rows))

    check()


@pytest.mark.parametrize("examples", EXAMPLES)
def test_any_damage_gives_a_table_or_an_input_error(examples):
    @settings(max_examples=examples)
    @given(
        st.sampled_from(FORMS),
        st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), st.binary(max_size=3)), min_size=1, max_size=3),
    )
    def check(path, edits):
        content = path.read_bytes()
        for place, length, inserted in edits:
            start = int(place * len(content))
            content = content[:start] + inserted + content[start + length :]
        table_or_input_error(content)

    check()
