"""What keeps the files of a large network in bounds. Pages draw its best edges; other files have all or are refused."""

import numpy as np
import pandas as pd

from ..plotting.picture import Picture
from ..support.limits import require_edge_file
from .spreadsheet import csv_bytes


def best_edges(picture: Picture, most: int) -> Picture:
    """With at most so many, and saying so: the strongest, unless they were tested and so are in order of rank."""
    if (total := len(picture.edges)) <= most:
        return picture
    tested, kept = "q_value" in picture.evidence, np.zeros(total, bool)
    kept[np.argsort(picture.edges if tested else -np.abs(picture.weights), kind="stable")[:most]] = True
    which = "highest-ranked" if tested else "strongest"
    return picture.part(edges=kept, saying=f"Drawn: the {most:,} {which} of {total:,} edges")


def edge_file(edges: pd.DataFrame, separator: str = ",") -> bytes:
    require_edge_file(*edges.shape)
    return csv_bytes(edges, separator=separator)
