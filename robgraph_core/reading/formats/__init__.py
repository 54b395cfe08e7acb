"""The recognised layouts: one small module each, which says how it is told and what it yields.

A declaring format says where its table is, and needs no general rule. A refining one is told by its
headings, once those are found. Each gives a `Layout`, or None if the file is not of its kind.
"""

from collections.abc import Callable

from ..layout import Layout
from ..numbers import Grid
from . import french, gct, geo, maxquant, msdial, mwtab, olink, perseus, prices, progenesis, somascan

DECLARING: tuple[Callable[[Grid], Layout | None], ...] = (
    geo.recognise,
    gct.recognise,
    mwtab.recognise,
    olink.recognise,
    perseus.recognise,
    msdial.recognise,
    somascan.recognise,
)
REFINING: tuple[Callable[[Grid, Layout, str | None], Layout | None], ...] = (
    maxquant.recognise,
    progenesis.recognise,
    prices.recognise,
    french.recognise,
)
