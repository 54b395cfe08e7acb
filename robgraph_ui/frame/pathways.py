"""Beside the data's name: the offer to name the modules by pathway, and what came of it."""

from functools import partial

import streamlit as st

from robgraph_core import InputError
from robgraph_core.modules.pathways.collections import collections_for
from robgraph_core.modules.pathways.pathways import Pathways
from robgraph_core.modules.pathways.species import BRING_YOUR_OWN, OTHER, SPECIES, guess_species
from robgraph_core.plotting.view import ColourBy
from robgraph_core.support.downloads import is_at_hand

from ..session import compute
from ..session.state import Visitor, bound, guarded
from ..widgets.text import bullet_list, notice

_ICON = ":material/genetics:"


def pathway_control(visitor: Visitor) -> None:
    analysis, table = visitor.analysis, visitor.analysis.table
    if analysis.pathways:
        with st.popover("Pathways", icon=_ICON, key="pathway_box"):
            _what_came_of_it(visitor, analysis.pathways)
    elif not analysis.origin.example:
        species = compute.for_table(table, ("species", table.story), lambda: guess_species(table) or "")
        if species in SPECIES:
            _offer(visitor, species)
        elif species == OTHER and not analysis.matching.groups:
            with st.popover("Pathways", icon=_ICON, key="pathway_box"):
                notice(f"RobGraph has no pathways for the species of these genes. {BRING_YOUR_OWN}")


def _offer(visitor: Visitor, species: str) -> None:
    collections = collections_for(species)
    size = sum(one.file.size for one in collections if not is_at_hand(one.file))
    files = ", ".join(one.title for one in collections)
    source = "Those are downloaded once, from the Broad Institute or GitHub." if size else "Those are at hand."
    st.button(
        "Name by pathway" + f" ({max(size / 1e6, 1):.0f} MB download)" * bool(size),
        icon=_ICON,
        key="name_by_pathway",
        help=f"The variables look like genes. This finds their species, and names and colours their modules "
        f"by open collections: {files}. {source} No name from your table leaves this machine.",
        on_click=guarded(partial(_want, visitor, "auto")),
    )


def _what_came_of_it(visitor: Visitor, pathways: Pathways) -> None:
    notice(pathways.matched)
    st.selectbox(
        "Species",
        SPECIES,
        format_func=str.capitalize,
        help="Another species may need other files, which are downloaded if they are not at hand.",
        **bound("species", pathways.species, partial(_want, visitor)),
    )
    bullet_list([*pathways.credits, *pathways.failures])
    notice(BRING_YOUR_OWN, "caption")
    with st.container(horizontal=True):
        if pathways.failures:
            st.button("Try again", on_click=guarded(partial(_want, visitor, pathways.species)))
        st.button("Remove the pathways", on_click=guarded(partial(_want, visitor, None)))


def _want(visitor: Visitor, species: str | None) -> None:
    """It may mean a download, which a widget's callback should not."""
    visitor.wanted.append(partial(_name_by_pathway, visitor, species))


def _name_by_pathway(visitor: Visitor, species: str | None) -> None:
    visitor.clear_messages()
    try:
        first_time, visitor.analysis = not visitor.analysis.pathways, visitor.analysis.with_pathways(species)
    except InputError as error:
        visitor.problem = str(error)
        return
    if visitor.analysis.pathways:
        visitor.said = (visitor.analysis.pathways.matched,)
        if first_time:
            visitor.change_view(colour_by=ColourBy("modules"))
