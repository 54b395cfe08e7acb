"""Show text that may hold users' names. Streamlit's Markdown would turn those into links and pictures."""

from collections.abc import Iterable
from html import escape
from typing import Literal

import streamlit as st

Kind = Literal["error", "warning", "info", "caption", "heading"]


def notice(text: str, kind: Kind = "info") -> None:
    role = {"error": "alert", "heading": "heading"}.get(kind, "note")
    st.html(f'<div class="rg-text rg-{kind}" role="{role}">{escape(text)}</div>')


def bullet_list(texts: Iterable[str]) -> None:
    st.html(f'<ul class="rg-text rg-list">{"".join(f"<li>{escape(text)}</li>" for text in texts)}</ul>')


def chart_text(text: object) -> str:
    """Plotly reads a few HTML tags in labels, and these three entities."""
    return escape(str(text), quote=False)
