"""The choices that go into preparing a table, checked once."""

from dataclasses import dataclass

from ..errors import InputError
from ..registry import TRANSFORMS, option
from ..settings import non_negative, one_of, whole_number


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
    where: tuple[str, ...] = option((), "Keep only the samples with this value.", metavar="COLUMN=VALUE")
    adjust: tuple[str, ...] = option(
        (), "Take out this column of the sample sheet; or trend, or season.", metavar="COLUMN"
    )
    hidden_factors: int | str = option(0, "Take out this many leading factors, or auto.", metavar="N|auto")
    min_seen: int = option(0, "Drop variables seen (neither 0 nor missing) in fewer samples.", metavar="N")
    leaves_only: bool = option(False, "Of nested taxa, keep those without descendants.", "--leaves-only/--all-ranks")

    def __post_init__(self) -> None:
        one_of(self.transform, TRANSFORMS, "transform")
        if non_negative(self.max_missing, "The largest share of missing cells") > 1:
            raise InputError(f"The largest share of missing cells is {self.max_missing}. Give a share from 0 to 1.")
        if self.top is not None:
            whole_number(self.top, "The number of variables to keep", 2)
        if self.hidden_factors != "auto":
            whole_number(self.hidden_factors, 'The number of hidden factors, unless it is "auto",', 0)  # type: ignore[arg-type]
        whole_number(self.min_seen, "The fewest samples that a variable must be seen in", 0)
