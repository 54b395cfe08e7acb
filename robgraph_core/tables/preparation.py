"""The choices that go into preparing a table, checked once."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

from ..errors import InputError
from ..registry import TRANSFORMS, VALUE_KINDS, option
from ..settings import non_negative, one_of, whole_number

OF_A_LAYER = (
    "transform",
    "zeros_missing",
    "max_missing",
    "top",
    "min_seen",
    "leaves_only",
    "censor_limits",
    "merge",
    "kind",
)
"""The options that apply to each layer on its own, and that a layer can have its own value of."""
MERGES = ("symbol", "values")
_FOR_LAYER = re.compile(rf"(.+):({'|'.join(OF_A_LAYER).replace('_', '[-_]')})=([^:]+)")


@dataclass(frozen=True, kw_only=True)
class Preparation:
    """The options of `prepare_table`, as a value."""

    transform: str = option("none", "log2 is log2(x + 1).", choices=TRANSFORMS)
    zeros_missing: bool = option(False, "Treat zeros as missing.", "--zeros-missing/--zeros-kept")
    include: tuple[str, ...] = option((), "Keep only these variables.", metavar="VARIABLE")
    exclude: tuple[str, ...] = option((), "Leave these variables out.", metavar="VARIABLE")
    include_samples: tuple[str, ...] = option((), "Keep only these samples.", "--include-sample", "SAMPLE")
    exclude_samples: tuple[str, ...] = option((), "Leave these samples out.", "--exclude-sample", "SAMPLE")
    keep_groups: tuple[str, ...] = option((), "Keep only these groups.", "--keep-group", "GROUP")
    max_missing: float = option(1.0, "Drop variables with more missing, 0 to 1.", metavar="SHARE")
    top: int | None = option(None, "Keep the N variables with the largest robust spread.", metavar="N")
    also: tuple[str, ...] = option((), "Keep these variables beside the top N.", metavar="VARIABLE")
    where: tuple[str, ...] = option((), "Keep only the samples with this value.", metavar="COLUMN=VALUE")
    adjust: tuple[str, ...] = option(
        (), "Take out this batch or covariate; or trend, season or clusters (likely batches).", metavar="COLUMN"
    )
    hidden_factors: int | str = option(0, "Take out this many leading factors, or auto.", metavar="N|auto")
    min_seen: int = option(0, "Drop variables seen (neither 0 nor missing) in fewer samples.", metavar="N")
    leaves_only: bool = option(False, "Of nested taxa, keep those without descendants.", "--leaves-only/--all-ranks")
    add_variables: tuple[str, ...] = option(
        (), "Add this column of the sample sheet as a variable, or one level of it.", "--add-variable", "COLUMN[=LEVEL]"
    )
    as_category: tuple[str, ...] = option(
        (), "Take this column, of the sheet or the data, as categories.", metavar="COLUMN"
    )
    as_number: tuple[str, ...] = option((), "Take this column of the sample sheet as numbers.", metavar="COLUMN")
    drop_duplicates: bool = option(
        False, "Drop each sample that repeats another.", "--drop-duplicates/--keep-duplicates"
    )
    censor_limits: bool = option(
        False, "Take values at a detection limit as lying somewhere beyond it.", "--censor-limits/--limits-as-given"
    )
    merge: str | None = option(None, "Merge the variables that share a symbol, or are near copies.", choices=MERGES)
    average: str | None = option(
        None, "Average the samples that share this column, or auto: those alike in their values.", metavar="COLUMN|auto"
    )
    remove_past: bool = option(False, "Take out what each variable's own past predicts.", "--remove-past/--keep-past")
    mark: tuple[str, ...] = option(
        (), "Add a covariate: whether these variables are outlying together.", metavar="'VARIABLE & VARIABLE'"
    )
    split: str | None = option(
        None, "Add a covariate, period, whose later level begins at this date or row.", metavar="DATE|ROW"
    )
    kind: str | None = option(
        None, "What the values are, if not as recognised. Advice follows it.", choices=VALUE_KINDS
    )
    as_missing: tuple[str, ...] = option((), "A code for no answer, wherever it is off the scale.", metavar="CODE")
    keep_as_is: tuple[str, ...] = option(
        (), "Accept the warning of this topic. The report records it.", metavar="TOPIC"
    )
    for_layer: tuple[str, ...] = option(
        (), "An option for one layer only, as in rna:transform=log-ratio.", metavar="LAYER:OPTION=VALUE"
    )

    def __post_init__(self) -> None:
        one_of(self.transform, TRANSFORMS, "transform")
        if non_negative(self.max_missing, "The largest share of missing cells") > 1:
            raise InputError(f"The largest share of missing cells is {self.max_missing}. Give a share from 0 to 1.")
        if self.top is not None:
            whole_number(self.top, "The number of variables to keep", 2)
        if self.hidden_factors != "auto":
            whole_number(self.hidden_factors, 'The number of hidden factors, unless it is "auto",', 0)  # type: ignore[arg-type]
        whole_number(self.min_seen, "The fewest samples that a variable must be seen in", 0)
        one_of(self.merge, (None, *MERGES), "way to merge variables")
        one_of(self.kind, (None, *VALUE_KINDS), "kind of values")
        if self.average in self.adjust:
            raise InputError(
                f"Once averaged, each “{self.average}” has one sample, so it cannot be adjusted for too. Choose one."
            )
        if both := set(self.as_category) & set(self.as_number):
            raise InputError(f"“{min(both)}” cannot be both categories and numbers. Choose one.")
        if both := set(self.add_variables) & set(self.adjust):
            raise InputError(
                f"Adjusting for “{min(both)}” leaves nothing of it to add as a variable. Do one or the other."
            )
        for layer in self.layer_options():
            self.of_layer(layer)

    def then(self, later: "Preparation") -> "Preparation":
        """Both as one, for advice and adjustment to go by. Where only one value can stand, the later does."""
        both = {}
        for field in fields(self):
            first, second = getattr(self, field.name), getattr(later, field.name)
            if first == field.default or second == field.default:
                both[field.name] = second if first == field.default else first
            else:
                both[field.name] = _combined(field.name, first, second)
        for name, overruled_by in (
            ("as_category", later.as_number),
            ("as_number", later.as_category),
            ("add_variables", both["adjust"]),
            ("adjust", [both["average"]]),
        ):
            both[name] = tuple(column for column in both[name] if column not in overruled_by)
        return Preparation(**both)

    def layer_options(self) -> dict[str, dict[str, Any]]:
        """Where a layer's option is given twice, the last holds."""
        found: dict[str, dict[str, Any]] = {}
        for text in self.for_layer:
            if not (parts := _FOR_LAYER.fullmatch(text)):
                options = ", ".join(OF_A_LAYER).replace("_", "-")
                raise InputError(f"{text!r} is not like rna:transform=log-ratio. A layer can have its own {options}.")
            name, value = parts[2].replace("-", "_"), parts[3]
            with suppress(ValueError):
                value = json.loads(value.lower().replace("all", "null"))
            if name in ("zeros_missing", "leaves_only", "censor_limits"):
                one_of(value, (True, False), f"value of {parts[2]}")
            found.setdefault(parts[1], {})[name] = value
        return found

    def of_layer(self, layer: str) -> "Preparation":
        return replace(self, for_layer=(), **self.layer_options().get(layer, {}))

    def without_layer_options(self) -> "Preparation":
        """Only the steps that all layers take together."""
        return replace(self, for_layer=(), **{name: getattr(Preparation, name) for name in OF_A_LAYER})

    def for_one(self, layer: str, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The changes that make ``changes`` in that layer alone, as far as a layer has its own."""
        own = {name: value for name, value in changes.items() if name in OF_A_LAYER and layer}
        if not own:
            return dict(changes)
        options = self.layer_options()
        options[layer] = options.get(layer, {}) | own
        texts = (
            f"{one}:{name.replace('_', '-')}={'all' if value is None else str(value).lower()}"
            for one, values in options.items()
            for name, value in values.items()
        )
        return {name: value for name, value in changes.items() if name not in own} | {"for_layer": tuple(texts)}


def _combined(name: str, first: Any, second: Any) -> Any:
    """Of an option that two preparations in a row both set."""
    if name in ("max_missing", "top"):
        return min(first, second)
    if name == "min_seen":
        return max(first, second)
    if name == "hidden_factors":
        return "auto" if "auto" in (first, second) else first + second
    if name == "where":
        narrowed = {condition.partition("=")[0] for condition in second}
        return (*(condition for condition in first if condition.partition("=")[0] not in narrowed), *second)
    if name == "for_layer":
        return first + second
    if isinstance(second, tuple) and name not in ("include", "include_samples", "keep_groups"):
        return tuple(dict.fromkeys(first + second))
    return second
