"""Tell numbers that measure something from numbers that only name, date, classify or sum up."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from ..support.arrays import is_whole, median, row_quantiles
from ..support.types import Bools, Floats
from ..tables import vocabulary as vocab


def is_counter(values: Floats, least: int = 5) -> bool:
    return len(values) >= least and values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values)))


def _is_ordered(values: Floats) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def labelling_role(name: str, values: Floats, leading: bool) -> str | None:
    """Why a numeric row or column is no measurement, whichever way round the table is.

    A name alone is not enough, as ID is a gene family and WELL and DAY are tickers.
    """
    heading = vocab.words(name)
    if vocab.TIME.fullmatch(heading) and (_is_ordered(values) or is_whole(values)):
        return "dates or times"
    if vocab.SURVEY_METADATA.fullmatch(heading) or (heading == "label" and len(set(values)) == 1):
        return "labels"
    if not leading and re.fullmatch(r"(?!class|status)[a-z]{4,}s", heading):  # "stations" counts them
        return None
    if heading and vocab.IDENTIFIER.fullmatch(heading) and is_whole(values):
        return "identifiers"
    if vocab.SAMPLE_LABEL.fullmatch(heading) and is_whole(values):
        return "labels"
    if leading and is_counter(values):
        return "identifiers"
    series = leading and len(values) > 4 and is_whole(values) and _is_ordered(values)
    if series and vocab.share(vocab.DATE, [f"{value:.0f}" for value in values[:50]]) == 1:
        return "dates or times"
    return None


def are_row_names(first: Floats, others: Floats) -> bool:
    """Whether a first column of numbers names the rows: whole and distinct, and either rising or, unlike
    the columns beside it, large."""
    if len(first) < 9 or not is_whole(first) or len(np.unique(first)) < len(first):
        return False
    return bool((first[1:] > first[:-1]).all()) or (
        others.shape[1] > 4
        and first.min() >= 1000
        and not any(map(is_whole, others.T))
        and np.nanmax(others) < first.min() / 10
    )


def find_non_variables(names: Sequence[str], variables: Floats) -> dict[int, str]:
    """Among would-be variables, one a row of ``variables``, those that describe the samples."""
    found: dict[int, str] = {}
    size = len(names)
    for j, name in enumerate(names):
        near_an_end = j < 30 or j >= size - 30  # Labels stand beside the measurements, not among them.
        if vocab.COUNTER_SUMMARY.fullmatch(name):
            found[j] = "the counting program's totals"
        elif near_an_end and (role := labelling_role(name, variables[j], j == len(found) and j < 3)):
            found[j] = role
    coded = next((j for j in range(size) if j not in found and not _is_coded(variables[j])), size)
    following = variables[coded : coded + 40]
    if coded <= 6 and len(following) >= 8 and sum(map(is_whole, following)) < len(following) / 4:
        # Class and design codes come first, under any name, before the continuous measurements.
        found = dict.fromkeys((j for j in range(coded) if not _is_feature(names[j])), "labels") | found
    return found | _trailing_summaries(names, variables, found)


def find_non_samples(names: Sequence[str], samples: Floats, variables_in_rows: bool) -> dict[int, str]:
    """Among would-be samples, one a row of ``samples``, those that describe the variables."""

    def role(i: int) -> str | None:
        heading = vocab.words(names[i])
        grouping = vocab.GROUP_HEADING.fullmatch(heading) and is_whole(samples[i])
        if vocab.VARIABLE_ANNOTATION.fullmatch(heading) or grouping or names[i].endswith(":"):
            return "annotations"
        if vocab.SUMMARY.fullmatch(heading):
            return "summaries"
        if variables_in_rows and heading and vocab.IDENTIFIER.fullmatch(heading) and is_whole(samples[i]):
            return "identifiers"
        return None

    size = len(names)
    if not variables_in_rows:  # Such rows stand right at the top or the bottom.
        ends = [*takewhile(role, range(size)), *takewhile(role, range(size - 1, -1, -1))]
        return {i: role(i) or "" for i in ends}
    places = range(size) if size <= 5000 else [*range(40), *range(size - 40, size)]
    found = {i: why for i in places if (why := role(i))}
    headings = {i: vocab.words(names[i]) for i in places if i not in found}
    statistics = [i for i, heading in headings.items() if vocab.VARIABLE_STATISTIC.search(heading)]
    if len(statistics) <= len(headings) - 3:  # If all are called "mean", these are the measurements.
        found |= dict.fromkeys(statistics, "statistics")
    letters = [i for i, heading in headings.items() if vocab.TEST_STATISTIC.fullmatch(heading)]
    if found and not any(len(heading) == 1 for i, heading in headings.items() if i not in letters):
        found |= dict.fromkeys(letters, "statistics")
    rest = [i for i in range(size) if i not in found]
    stems = Counter(vocab.mask(names[i]) for i in rest)
    loners = [i for i in rest if stems[vocab.mask(names[i])] == 1 and not re.search(r"\d", names[i])]
    if loners and len(loners) < len(rest) / 2:  # Named unlike the samples. It takes unlike values too.
        odd = unlike_the_rest(samples, rest)
        found |= {i: "unlike the samples in name and values" for i in loners if odd[rest.index(i)]}
    return found


def unlike_the_rest(samples: Floats, chosen: Sequence[int]) -> Bools:
    """For each chosen sample, whether the bulk of its values lies wholly apart from the typical sample's."""
    values = samples[:, :: samples.shape[1] // 500 + 1][chosen]
    if min(values.shape) < 5 or len(values) > 5000:
        return np.zeros(len(values), bool)
    low, high = row_quantiles(values, [0.1, 0.9])
    return (high < median(low)) | (low > median(high))


def _is_feature(name: str) -> bool:
    return vocab.mask(name) != "V#" and bool(vocab.SYMBOL.fullmatch(name) or vocab.VARIABLE_NAME.fullmatch(name))


def _is_coded(values: Floats) -> bool:
    levels = len(np.unique(values))
    return is_whole(values) and 2 <= levels <= min(12, max(len(values) // 8, 2), len(values) // 3)


def _trailing_summaries(names: Sequence[str], variables: Floats, taken: dict[int, str]) -> dict[int, str]:
    """Totals and means at the end. They must add up, since MAX is a gene and "Total" may be measured."""
    stop = len(names)
    while stop > 2 and vocab.SUMMARY.fullmatch(vocab.words(names[stop - 1])):
        stop -= 1
    if stop == len(names):
        return {}
    with np.errstate(all="ignore"):
        rest = np.ma.masked_invalid(variables[[j for j in range(stop) if j not in taken]])
        if not rest.size:
            return {}
        summaries = [rest.sum(0), rest.mean(0), np.ma.median(rest, 0), rest.std(0, ddof=1), rest.min(0), rest.max(0)]
        return {
            j: "summaries"
            for j in range(stop, len(names))
            if any(np.ma.allclose(variables[j], summary, rtol=0.01, atol=0.006) for summary in summaries)
        }
