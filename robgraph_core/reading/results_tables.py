"""Tell a table of differential expression results from one that has the samples' values."""

import re

from ..data import vocabulary as vocab
from ..errors import InputError
from ..support.checks import MIN_SAMPLES
from ..support.wording import listing
from .numbers import NUMBER, Grid

_HEADINGS_WITHIN, _JUDGED = 5, 50  # rows
_FOLD_CHANGE = re.compile(r"\b(log ?2? ?fc|(log ?2? ?)?fold ?change)\b")
_P_VALUE = re.compile(r"\b([pq] ?val(ue)?s?|padj|fdr)\b")
_OTHER_STATISTIC = re.compile(
    r"base ?mean.*|lfc ?se|(test )?stat(istic)?|ave ?expr|log ?cpm|[tbfz]|lr|(pct|value) ?[12]|cluster|"
    r"(entrez|gene).*|start|end|length"
)


def refuse_results(grid: Grid) -> None:
    """Fold changes and p-values may stand beside the samples' columns, but not in their place."""
    for row in range(min(len(grid.kinds) - 1, _HEADINGS_WITHIN)):
        cells = grid.cells.row(row)
        numeric = (grid.kinds[row + 1 : row + _JUDGED] == NUMBER).any(axis=0)
        if len(cells) > _JUDGED:
            return
        headings = [vocab.words(cell) for cell in cells]
        changes, tests = (
            [cell for cell, heading in zip(cells, headings, strict=True) if kind.search(heading)]
            for kind in (_FOLD_CHANGE, _P_VALUE)
        )
        statistics = sum(
            bool(_FOLD_CHANGE.search(one) or _P_VALUE.search(one) or _OTHER_STATISTIC.fullmatch(one))
            for one in headings
        )
        if len(changes) == 1 and tests and numeric.sum() - statistics < MIN_SAMPLES:
            raise InputError(
                f"This is a table of differential expression results ({listing([*changes, *tests])}). A network "
                "needs the samples' values: give the table of counts or intensities that was tested, with a column "
                "for each sample."
            )
