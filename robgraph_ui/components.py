"""The files of frontend/, and its ES modules as Streamlit components."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

_FRONTEND = Path(__file__).parent / "frontend"
_IMPORT = re.compile(r'from "\./([\w-]+\.js)"')


@cache
def frontend_file(name: str) -> str:
    return (_FRONTEND / name).read_text(encoding="utf-8")


def component(name: str) -> Any:
    """The component made of ``name``.html, .js and, if there is one, .css."""
    css = frontend_file(f"{name}.css") if (_FRONTEND / f"{name}.css").exists() else None
    return st.components.v2.component(f"robgraph_{name}", html=frontend_file(f"{name}.html"), css=css, js=script(name))


@cache
def script(name: str) -> str:
    """Streamlit takes a component as one script, so loader.js gets the modules' sources and links them."""
    sources: dict[str, str] = {}

    def gather(module: str) -> None:
        if module not in sources:
            for imported in _IMPORT.findall(frontend_file(module)):
                gather(imported)
            sources[module] = frontend_file(module)

    gather(f"{name}.js")
    return f"{frontend_file('loader.js')}\nexport default (await load({json.dumps(list(sources.items()))})).default;"
