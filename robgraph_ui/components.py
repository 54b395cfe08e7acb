"""The files of frontend/, and its ES modules and the core's viewer as Streamlit components."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from robgraph_core.plotting.viewer.sources import module_sources, viewer_file

_FRONTEND = Path(__file__).parent / "frontend"


@cache
def frontend_file(name: str) -> str:
    return (_FRONTEND / name).read_text(encoding="utf-8")


def component(name: str, folder: Path = _FRONTEND) -> Any:
    """The component made of ``name``.html, .js and, if there is one, .css."""
    return st.components.v2.component(f"robgraph_{name}", **_parts(name, folder))


@cache
def _parts(name: str, folder: Path) -> dict[str, Any]:
    """Streamlit takes a component as one script, so loader.js gets the modules' sources and links them."""
    sources, css = json.dumps(module_sources(folder / f"{name}.js")), folder / f"{name}.css"
    return {
        "html": (folder / f"{name}.html").read_text(encoding="utf-8"),
        "css": css.read_text(encoding="utf-8") if css.exists() else None,
        "js": f"{viewer_file('loader.js')}\nexport default (await load({sources})).default;",
    }
