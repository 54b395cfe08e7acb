"""Files get their roles from the names that they match, whatever their headings say."""

import itertools

import numpy as np
import pandas as pd
import pytest

from robgraph_core import InputError
from robgraph_core.analysis.inputs.files import Given, Opened, Role
from robgraph_core.analysis.inputs.roles import sort_out
from robgraph_core.reading.groups import read_group_file
from robgraph_core.reading.unpack import File

GENES = [f"{stem}{k}" for stem in ("ABC", "KIF", "RPL", "ZNF") for k in range(1, 19)]
SAMPLES = [f"S{k:02}" for k in range(1, 41)]
SETS = {"Complex A": GENES[:12], "Complex B": GENES[12:24], "Complex C": GENES[24:30]}


def text(name, content):
    return Given(Opened(File(name, content.encode())))


def rows(name, lines):
    return text(name, "".join("\t".join(map(str, line)) + "\n" for line in lines))


def measured(name, samples=SAMPLES, variables=GENES):
    values = np.random.default_rng(0).normal(8, 1, (len(samples), len(variables))).round(2)
    return text(name, pd.DataFrame(values, pd.Index(samples, name="sample"), variables).to_csv())


def table_of(one):
    return one.opened.table(one.options)


def dropping(*drops):
    files, showing = (), None
    for drop in drops:
        files = sort_out(files, drop, showing).files
        showing = next((table_of(one) for one in files if one.leads), None)
    return {one.name: one.role for one in files}


def sets_in(one):
    found = read_group_file(one.opened.file, names=GENES)
    return found.sets or {group: list(part.index) for group, part in found.groups.groupby(found.groups)}


DATA = measured("genes.csv")
VISITS = [
    ["", "animal", "day", "health", "score", "site"],
    *([name, f"A{k // 5}", f"day{k % 5 * 3}", "SD"[k % 3 > 0], k * k % 6, "reef"] for k, name in enumerate(SAMPLES)),
]
ENTREZ = [[f"SET_{k}", "made up", *range(100 * k + 7, 100 * k + 207 + k)] for k in range(30)]
ENZYMES = [
    ["", "enzyme", "substrate", "enzyme_name", "substrate_name", "kind", "n_references"],
    *([k + 1, f"P{10000 + k % 8}", f"Q{20000 + k}", GENES[k % 8], GENES[30 + k // 2], "x", k % 4] for k in range(40)),
]
COMPLEXES = [
    ["Nr", "ComplexName", "Organism", "parts (Entrez)", "parts", "PubMed ID"],
    *([k + 1, name, "Human", f"{k}1;{k}2", ";".join(genes), 900 + k] for k, (name, genes) in enumerate(SETS.items())),
]
CLUSTERS = [
    ["#method", "label", "members in all", "protein name", "protein description"],
    *(["MCL", name, len(genes), gene, f"Product of {gene}"] for name, genes in SETS.items() for gene in genes),
]
TERMS = [[gene, f"GO:000550{k % 3}; GO:00160{k % 29:02}"] for k, gene in enumerate(GENES)]


@pytest.mark.parametrize(
    ("name", "lines", "role"),
    [
        ("visits.txt", VISITS, Role.SAMPLES),
        ("entrez.gmt", ENTREZ, Role.GROUPS),
        ("entrez.txt", ENTREZ, Role.GROUPS),
        ("enzymes.txt", ENZYMES, Role.KNOWN),
        ("complexes.txt", COMPLEXES, Role.GROUPS),
        ("clusters.tsv", CLUSTERS, Role.GROUPS),
        ("terms.tab", TERMS, Role.GROUPS),
    ],
)
def test_a_file_gets_its_role_together_with_the_data_or_before_or_after_it(name, lines, role):
    for first, second in itertools.permutations([DATA, rows(name, lines)]):
        assert dropping([first, second]) == dropping([first], [second]) == {"genes.csv": Role.DATA, name: role}


def test_the_data_is_the_table_that_the_other_files_match():
    larger = measured("other.csv", [f"rat{k}" for k in range(50)], [f"lipid{k}" for k in range(90)])
    found = dropping([larger, DATA, rows("complexes.txt", COMPLEXES)])
    assert found == {"genes.csv": Role.DATA, "complexes.txt": Role.GROUPS, "other.csv": None}


def test_the_largest_layer_leads_though_the_groups_are_of_another():
    larger = measured("lipids.csv", SAMPLES, [f"lipid{k}" for k in range(90)])
    found = dropping([DATA, larger, rows("complexes.txt", COMPLEXES)])
    assert found == {"lipids.csv": Role.DATA, "genes.csv": Role.LAYER, "complexes.txt": Role.GROUPS}


def test_pairs_come_from_the_columns_that_name_the_variables():
    pairs = rows("enzymes.txt", ENZYMES).opened.pairs_among(table_of(DATA))
    assert set(zip(pairs.first, pairs.second, strict=True)) >= {tuple(line[3:5]) for line in ENZYMES[1:]}


def test_without_data_pairs_come_from_the_columns_whose_names_recur():
    lines = [["kind", "year", "kinase", "site"], *(["x", 2001, *pair] for pair in itertools.pairwise(GENES))]
    assert set(rows("sites.txt", lines).opened.pairs.names()) >= set(GENES)


@pytest.mark.parametrize(
    "lines",
    [COMPLEXES, CLUSTERS, *([[name, mark.join(genes)] for name, genes in SETS.items()] for mark in (" ", ", "))],
)
def test_groups_are_found_under_any_headings(lines):
    assert sets_in(rows("groups.txt", lines)) == SETS


def test_titles_above_lists_of_members_are_passed_over():
    assert sets_in(rows("complexes.txt", [["Protein complexes"], ["Release", 5], *COMPLEXES])) == SETS


def test_a_cell_may_list_several_groups():
    assert sets_in(rows("terms.tab", TERMS))["GO:0005501"] == GENES[1::3]
    worded = [[gene, ("repair; growth", "growth", "death; repair")[k % 3]] for k, gene in enumerate(GENES)]
    assert set(sets_in(rows("terms.tab", worded))) == {"repair", "growth", "death"}


def test_a_lineage_is_one_group():
    lineages = ["Bacteria;Firmicutes", "Bacteria;Bacteroidota", "Archaea;Euryarchaeota"]
    assert set(sets_in(rows("taxa.txt", zip(GENES, itertools.cycle(lineages))))) == set(lineages)


def test_terms_go_by_their_titles_and_not_by_evidence_or_category():
    lines = [[gene, f"GO:000100{k}", "IEA", f"process {k}", "PF"[k % 2]] for gene in GENES for k in range(4)]
    found = sets_in(rows("gene2go.txt", [["Gene", "GO_ID", "Evidence", "Title", "Category"], *lines]))
    assert found == {f"process {k}": GENES for k in range(4)}


@pytest.mark.parametrize(
    ("titles", "names"),
    [
        (["growth", "repair", "death"], ["growth", "repair", "death"]),
        (["growth", "Growth", "death"], ["growth (GO:0060000)", "Growth (GO:0060001)", "death"]),
        (["https://example.org/a", "na", "death"], ["GO:0060000", "GO:0060001", "death"]),
        (["from GO"] * 3, ["GO:0060000", "GO:0060001", "GO:0060002"]),
    ],
)
def test_sets_called_by_accessions_take_their_titles(titles, names):
    lines = [[f"GO:006000{k}", titles[k], *genes] for k, genes in enumerate(SETS.values())]
    assert sets_in(rows("sets.gmt", lines)) == dict(zip(names, SETS.values(), strict=True))


def test_sets_called_by_words_keep_their_names():
    assert sets_in(rows("sets.gmt", ([name, f"All of {name}", *genes] for name, genes in SETS.items()))) == SETS


@pytest.mark.parametrize(
    "headings",
    [
        "baseMean log2FoldChange lfcSE stat pvalue padj",
        "logFC AveExpr t P.Value adj.P.Val B",
        "logFC logCPM F PValue FDR",
        "p_val avg_log2FC pct.1 pct.2 p_val_adj",
    ],
)
def test_results_of_a_test_are_refused_unless_the_samples_are_beside_them(headings):
    def results(columns):
        values = np.random.default_rng(0).random((len(GENES), len(columns)))
        return text("results.csv", pd.DataFrame(values, GENES, columns).to_csv())

    with pytest.raises(InputError, match=r"differential expression results.*samples' values"):
        table_of(results(headings.split()))
    assert set(table_of(results([*headings.split(), *SAMPLES[:6]])).data.index) >= set(SAMPLES[:6])


@pytest.mark.parametrize("first", ["sample", ""])
def test_a_few_columns_of_numbers_that_match_nothing_do_not_replace_the_data(first):
    values = np.random.default_rng(0).normal(size=(40, 5)).round(2)
    sheet = rows("more.txt", [[first, *"uvwxy"], *([f"P-{k}", *row] for k, row in enumerate(values))])
    assert dropping([DATA], [sheet]) == {"genes.csv": Role.DATA, "more.txt": None}


def test_narrow_data_that_comes_with_its_own_sheet_does_replace_the_data():
    rats = [f"rat{k}" for k in range(30)]
    sheet = rows("diets.txt", [["sample", "diet"], *zip(rats, itertools.cycle(["fat", "lean"]))])
    new = [measured("new.csv", rats, [f"lipid{k}" for k in range(8)]), sheet]
    assert dropping([DATA], new) == {"new.csv": Role.DATA, "diets.txt": Role.SAMPLES}


@pytest.mark.parametrize(("shared", "role"), [(0, None), (3, None), (30, Role.SAMPLES)])
def test_an_unused_sheet_joins_only_data_whose_samples_it_names(shared, role):
    rats = [f"rat{k}" for k in range(30)]
    sheet = rows("diets.txt", [["sample", "diet"], *zip(rats, itertools.cycle(["fat", "lean"]))])
    samples = [*rats[:shared], *(f"pig{k}" for k in range(shared, 30))]
    later = measured("later.csv", samples, [f"lipid{k}" for k in range(40)])
    assert dropping([DATA], [sheet], [later]).get("diets.txt") is role


def test_an_unused_sheet_does_not_join_later_data_by_its_order():
    sheet = rows("diets.txt", [["sample", "diet"], *([f"rat{k}", "ab"[k % 2]] for k in range(30))])
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 20))).add_prefix("lipid")
    found = dropping([DATA], [sheet], [text("later.csv", frame.to_csv(index=False))])
    assert found["later.csv"] is Role.DATA
    assert found.get("diets.txt") is None


def test_each_bad_file_is_reported():
    refused = sort_out([], [text("empty.csv", ""), text("tiny.csv", "a,b\n1,2\n")], None).refused
    assert "empty.csv: " in refused
    assert "tiny.csv: " in refused
