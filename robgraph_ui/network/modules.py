"""The Modules tab: what the modules go with, what they are, and one of them up close."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from robgraph_core.drawing.trait_charts import MOST_MEMBERS
from robgraph_core.drawing.view import ColourBy
from robgraph_core.exports.names import file_name
from robgraph_core.exports.spreadsheet import csv_bytes
from robgraph_core.networks.traits import FINDING, Relations
from robgraph_core.results.result import Result
from robgraph_core.support.wording import count, small_value

from ..common import charts, compute
from ..common.download import download_button
from ..common.state import Visitor, bound
from ..common.text import notice
from .module_charts import member_heat_map, sample_chart, trait_heat_map
from .state import NetworkState

_MOST_MODULES, _MOST_TRAITS = 25, 12


def modules_view(visitor: Visitor, state: NetworkState, result: Result) -> None:
    if not result.variables.modules:
        notice("No module comes again when the samples are resampled. More samples would help, if there are any.")
        return
    relations = result.variables.relations
    if len(relations.table):
        _traits(state, result, relations)
    else:
        _list(result)
    _one_module(visitor, state, result, relations)
    if len(relations.table):
        _list(result)


def _traits(state: NetworkState, result: Result, relations: Relations) -> None:
    table, names = relations.table, [module.name for module in result.variables.modules]
    modules, traits = sorted(table.module.unique()[:_MOST_MODULES]), table.trait.unique()[:_MOST_TRAITS].tolist()
    shown = table[table.module.isin(modules) & table.trait.isin(traits)]

    def pick() -> None:
        for point in st.session_state["trait_map"].selection.points[:1]:
            state.module, state.trait = int(modules[int(point["y"])]), traits[int(point["x"])]

    cut = " Those with most evidence are shown." * (len(shown) < len(table))
    st.caption(
        f"What the modules go with: {count(int((table.q_value <= FINDING).sum()), 'finding')} at q ≤ {FINDING:g}, in "
        f"bold. A trait with several levels has no sign. Click a cell.{cut}"
    )
    charts.show(
        trait_heat_map(shown, modules, names, [relations.traits[one] for one in traits]), "trait_map", pick=pick
    )


def _one_module(visitor: Visitor, state: NetworkState, result: Result, relations: Relations) -> None:
    variables, found = result.variables, relations.table
    module = state.module if 0 <= state.module < len(variables.modules) else int(found.module.get(0, 0))
    own = found[found.module == module]
    trait = state.trait if state.trait in own.trait.tolist() else next(iter(own.trait), None)
    links = pd.DataFrame({"variable": variables.names, "symbol": variables.labels})
    links = links.drop(columns=["symbol"] * (list(variables.labels) == list(variables.names)))
    if trait:
        links = links.join(
            compute.for_table(
                result.prepared, ("links", result.prepared.story, trait), partial(relations.of_variables, trait)
            )
        )
    links = links.iloc[relations.members[module]]
    links = links.sort_values("p_value", kind="stable") if trait else links
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = [one.name for one in variables.modules]
        st.selectbox(
            "Module",
            range(len(names)),
            format_func=names.__getitem__,
            **bound("module", module, partial(setattr, state, "module")),
        )
        if trait:
            st.selectbox("Trait", own.trait.tolist(), **bound("trait", trait, partial(setattr, state, "trait")))
            st.button(
                "Colour the network by it",
                on_click=partial(visitor.change_view, colour_by=ColourBy("trait", (trait,))),
            )
        download_button(
            "Its members",
            partial(csv_bytes, links),
            file_name(result.analysis.title, names[module], trait or "", ending="members.csv"),
            icon=":material/download:",
        )
    if trait:
        row = own[own.trait == trait].iloc[0]
        verdict = (
            relations.traits[trait].meaning(row.effect) if row.q_value <= FINDING else f"shows no clear link to {trait}"
        )
        notice(f"{names[module]} {verdict}: effect {row.effect:.2f}, {small_value('q', row.q_value)}.")
        left, right = st.columns(2, gap="large")
        with left:
            charts.show(sample_chart(relations, module, trait), "module_samples")
        number = st.column_config.NumberColumn
        columns: dict[str, Any] = {"variable": "Member", "symbol": "Symbol", "p_value": None}
        columns |= {"effect": number("Its own link", format="%.2f"), "q_value": number("q-value", format="%.2g")}
        right.dataframe(links, hide_index=True, height=300, column_config=columns)
    cut = f"The {MOST_MEMBERS} most central members" if len(links) > MOST_MEMBERS else "Its members"
    st.caption(f"{cut} in each sample, as normal scores. Blank cells are missing or far out.")
    charts.show(member_heat_map(relations, module, trait, variables.labels, result.prepared.data.index), "module_map")


def _list(result: Result) -> None:
    variables = result.variables
    table = result.module_table()
    table["members"] = table.get("symbols", table.members)
    columns: dict[str, Any] = {"module": "Module", "size": "Size"}
    columns["comes_again"] = st.column_config.NumberColumn(
        "Comes again", format="percent", help="Its mean overlap with its best match when the samples are resampled."
    )
    if table.set.notna().any():
        columns |= {"set": "Enriched in", "overlap": "Members in it", "set_size": "Its size"}
        columns |= {"expected": st.column_config.NumberColumn("By chance", format="%.1f")}
        columns |= {"q_value": st.column_config.NumberColumn("q-value", format="%.2g")}
    elif variables.sets:
        notice("No module is enriched in any of your sets.")
    columns["members"] = "Members, the most central first"
    st.dataframe(table[list(columns)], hide_index=True, placeholder="", column_config=columns)
    st.caption(
        "A module's variables go together, and do so again in resamples. It does not depend on the edges drawn. "
        + (
            "Enrichment is a hypergeometric test against the fitted variables, listed where q ≤ 0.05."
            if variables.sets
            else "Drop a file of pathways to see what each is enriched in."
        )
        + " Drop a sample sheet to see what they go with." * (not result.prepared.samples.shape[1])
    )
