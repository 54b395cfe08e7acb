"""The names of sets, as a picture shows them."""

import re

_SOURCE = re.compile(r"^(KEGG(_MEDICUS)?|REACTOME|HALLMARK|GOBP|GOCC|GOMF|GO|BIOCARTA|WP|PID)_")
_COLLECTIONS = {"HALLMARK": "Hallmark", "REACTOME": "Reactome", "GOBP": "GO process", "GOCC": "GO component"}
_RANK = re.compile(r"(?:^|[;|] ?)([a-z])__([^;|]+)")
_ACRONYM = re.compile(
    r".*\d.*|[^AEIOUY]+|[B-Z]|[DR]NA|MTOR|JAK|STAT|MAPK|ERBB|VEGF|ECM|PPAR[AGD]?|MYC|KRAS|TCA|ABC|I[IV]+|A[DMT]P|NADP?H?"
    r"|ER|UV|AKT|ERK|EGFR?|IGF|RAS|RAF|RHO[A-J]?|ROBO|SLIT|SMAD|SREB[FP]|NMD|APC|IFN|ROS|COPII?|SUMO|HIV|SARS|UTR|HOX"
)
_SPELLINGS = {
    one.upper(): one
    for one in "mRNA rRNA tRNA miRNA ncRNA snRNA snRNP GTPase GTPases ATPase CoA Golgi Wnt Notch cAMP pH IgG".split()  # noqa: SIM905
} | {"TNFA": "TNFα", "NFKB": "NF-κB", "MTORC1": "mTORC1"}


def _in_words(name: str) -> str:
    words = _SOURCE.sub("", name).split("_")
    shown = [_SPELLINGS.get(word) or (word if _ACRONYM.fullmatch(word) else word.lower()) for word in words]
    title = " ".join(shown)
    return title if words[0] in _SPELLINGS else title[:1].upper() + title[1:]


def set_title(name: str) -> str:
    """KEGG_CELL_CYCLE as "Cell cycle". Names from anywhere but MSigDB only lose a lineage."""
    return _in_words(name) if _SOURCE.match(name) and name.isupper() else without_lineage(name)


def collection_of(name: str) -> str:
    """Empty for any but the open collections that RobGraph fetches."""
    return _COLLECTIONS.get(name.partition("_")[0], "")


def full_title(name: str) -> str:
    """With its collection, since several may have a set of that title."""
    return f"{set_title(name)} ({collection})" if (collection := collection_of(name)) else set_title(name)


def without_lineage(name: str) -> str:
    """k__Bacteria; …; g__Prevotella; s__ as "Prevotella"."""
    ranks = _RANK.findall(name)
    if len(ranks) < 2:
        return name
    (_, above), (rank, lowest) = ranks[-2:]
    return f"{above} {lowest}" if rank == "s" and not lowest.startswith(above) else lowest
