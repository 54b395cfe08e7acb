"""Facts about the samples, such as an age or a replicate's number, that stand among measurements of one kind."""

import re
from collections import Counter

import numpy as np

from ..data import vocabulary as vocab
from ..data.ratings import on_a_shared_scale
from ..data.samples import is_categorical
from ..notes import Fix, Kind, Note
from ..support.wording import listing
from .examined import Examined, Layer

_FACT = re.compile(
    rf"{vocab.COVARIATE.pattern}|{vocab.RUN_METADATA.pattern}|{vocab.REPLICATE.pattern}|{vocab.SAMPLE_LABEL.pattern}|"
    r"(.* )?(duration|elapsed)( .*)?|(completion|response|total) time( .*)?|(birth ?year|year of birth)"
)
_NO_RATING = re.compile(r"sex|gender|education")  # These are facts even where they have the items' own scale.
_MOST_FACTS = 0.3  # of the variables. With more, the table is one of clinical measurements, and these belong to it.
_FAMILY, _FEWEST_IN_A_FAMILY = 0.8, 10  # The share of the other variables that must be named alike, and their number.
_SURELY_ONE_ASSAY = 100  # variables


def fact_notes(examined: Examined) -> list[Note]:
    return examined.of_each_layer(_of_a_layer)


def _of_a_layer(layer: Layer) -> list[Note]:
    data, how = layer.raw, layer.how
    headings = [vocab.words(str(name)) for name in data]
    named = np.array([bool(_FACT.fullmatch(heading)) for heading in headings])
    if named.any() and layer.kind == "ratings":
        named &= ~on_a_shared_scale(data.to_numpy(float)) | np.array(
            [bool(_NO_RATING.fullmatch(one)) for one in headings]
        )
    named &= ~data.columns.isin([*how.include, *how.also])
    if not 0 < named.mean() <= _MOST_FACTS or not _of_one_kind(
        layer.kind, [str(name) for name in data.columns[~named]]
    ):
        return []
    facts = [str(name) for name in data.columns[named]]
    labels = [name for name in facts if is_categorical(data[name])]
    amounts = [name for name in facts if name not in labels]
    changes = {"as_category": (*how.as_category, *labels), "as_number": (*how.as_number, *amounts)}
    message = f"Some variables seem to describe the samples, and are unlike the others: {listing(facts)}."
    return [
        Note(message, Kind.SAMPLES, fix=Fix("Set them apart", changes, automatic=True), topic="facts-among-variables")
    ]


def _of_one_kind(kind: str, names: list[str]) -> bool:
    """A ticker can be any word, and among a few measurements in mixed units an age is one more."""
    if kind in ("prices", "returns", "series") or len(names) < _FEWEST_IN_A_FAMILY:
        return False
    if kind in ("ratings", "counts", "normalised") or len(names) >= _SURELY_ONE_ASSAY:
        return True
    numbered = Counter(map(vocab.mask, names)).most_common(1)[0][1] / len(names)
    return (
        max(numbered, vocab.share(vocab.VARIABLE_NAME, names)) > _FAMILY or vocab.share(vocab.KNOWN_GENE, names) > 0.1
    )
