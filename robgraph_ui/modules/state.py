"""What the Modules page remembers."""

from dataclasses import dataclass, field

import streamlit as st

from robgraph_core.results.variables import Variables

from ..session.reported import Reported

TABS_KEY, ALL_MODULES, ONE_MODULE = "modules_tab", "All modules", "One module"


@dataclass
class ModulesState:
    hub: str | None = None
    """A variable stands for the chosen module, so that the choice outlasts another way of cutting them."""
    trait: str | None = None
    reported: Reported = field(default_factory=Reported)

    def module(self, variables: Variables) -> int:
        """Until one is chosen, the one that goes best with any trait."""
        if (
            self.hub in variables.names
            and (number := variables.partition.modules[variables.names.index(self.hub)]) >= 0
        ):
            return int(number)
        return int(variables.relations.table.module.get(0, 0))

    def choose(self, variables: Variables, number: int) -> None:
        self.hub = variables.names[variables.relations.by_membership[number][0]]

    def open(self, variables: Variables, number: int, trait: str | None = None) -> None:
        """Call it before the tabs are drawn."""
        self.choose(variables, number)
        self.trait = trait
        st.session_state[TABS_KEY] = ONE_MODULE

    def follow_link(self, variables: Variables) -> None:
        """Another page opens a module by its number, as in ``?module=3``."""
        asked = st.query_params.pop("module", None)
        if asked in [str(number) for number in range(len(variables.modules))]:
            self.open(variables, int(str(asked)))
