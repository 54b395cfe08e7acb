"""Samples of one subject are not independent."""

import numpy as np
import pandas as pd
import pytest

import robgraph_core as rg
from benchmarks.modules import subject_study
from robgraph_core.comparison.replication.modules import trait_replication
from robgraph_core.data.design import study_design
from robgraph_core.inference.cells.scores import resistant_scores
from robgraph_core.modules.traits import relations_of


def study(sizes, seed=0, **options):
    return subject_study(np.random.default_rng(seed), sizes, **options)


def relations(data, sheet):
    return relations_of(rg.Table(data, samples=sheet), resistant_scores(data.to_numpy().T.copy()), [np.arange(6)])


@pytest.mark.parametrize("sizes", [[30] * 6, [6] * 20, [2] * 15, [2, 3, 5, 40, 8, 20, 4, 12]])
@pytest.mark.parametrize("heading", ["donor", "xyz"])
def test_random_traits_of_subjects_are_seldom_findings(sizes, heading):
    found = 0
    for seed in range(20):
        data, modules, sheet = study(sizes, seed)
        found += rg.relate_modules(data, modules, sheet.rename(columns={"donor": heading})).q_value.min() <= 0.05
    assert found <= 3


def test_subjects_are_found_in_the_tables_own_sheet_and_a_true_trait_stays():
    data, modules, sheet = study([10] * 12, effect=3)
    found = rg.relate_modules(rg.Table(data, samples=sheet), modules, sheet.age_group)
    assert found.attrs["notes"] == ["age_group was tested between the 12 levels of donor."]
    assert found.module[0] == 0 and 1e-8 < found.q_value[0] < 0.01


def test_the_ages_of_six_donors_are_an_amount_and_the_donor_is_no_finding():
    data, modules, sheet = study([30] * 6)
    assert set(rg.relate_modules(data, modules, sheet).trait) == {"age_group", "age", "bmi"}


def test_a_property_of_cages_is_tested_between_cages():
    data, _, sheet = study([12] * 6)
    sheet = sheet.rename(columns={"donor": "cage"}).assign(mouse=np.arange(72) // 3, sex=np.arange(72) // 3 % 2)
    said = relations(data, sheet).subject_sentences
    assert said["age_group"] == "age_group was tested between the 6 levels of cage."
    assert said["sex"] == "sex was tested between the 24 levels of mouse and within the 6 levels of cage."


def test_pairing_shows_a_change_that_the_subjects_hide():
    data, modules, sheet = study([2] * 15, alike=0.98)
    data.iloc[1::2, :6] += 0.5
    sheet = sheet[["donor"]].assign(visit=["first", "second"] * 15)
    assert rg.relate_modules(data, modules, sheet).q_value[0] < 0.01
    assert rg.relate_modules(data, modules, sheet.visit).q_value[0] > 0.05


@pytest.mark.parametrize(
    ("heading", "levels"),
    [("group", ["G1", "G2", "G3", "G4"]), ("dose", [0, 1, 2, 5, 10, 20]), ("xyz", ["control", *"abcde"])],
)
def test_a_factor_of_the_design_is_no_subject(heading, levels):
    data, modules, _ = study([1] * 10 * len(levels))
    sheet = pd.DataFrame({heading: np.repeat(levels, 10), "treated": data.index >= 10})
    data.iloc[10:, :6] += 3
    found = rg.relate_modules(data, modules, sheet)
    assert not found.attrs and heading in set(found.trait)
    assert found.q_value[found.trait == "treated"].min() < 1e-4


def test_a_second_cohort_is_tested_between_its_subjects():
    data, _, sheet = study([1] * 60, effect=2)
    first = relations(data, sheet[["age_group"]])
    data, _, sheet = study([40] * 6, effect=2)
    found = trait_replication(first, rg.Table(data, samples=sheet), relations(data, sheet).eigengenes)
    assert found.replication_p_value[0] > 1e-5


def test_the_design_names_the_subjects_that_conditions_belong_to():
    data, _, sheet = study([2] * 40, alike=0.8)
    assert study_design(rg.Table(data, samples=sheet)).subjects_for(sheet.age_group) == "donor"


@pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")
def test_the_report_says_how_a_trait_was_tested(tmp_path):
    data, _, sheet = study([20] * 6)
    rg.analyze(rg.Table(data, samples=sheet)).save(tmp_path / "report.html")
    assert "age_group was tested between the 6 levels of donor." in (tmp_path / "report.html").read_text("utf-8")
