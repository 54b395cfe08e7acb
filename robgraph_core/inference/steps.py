"""Everything that moves a p-value or a rank, by name.

A fit records which steps acted, and the report's methods are made of their sentences. Any step can be left out
by ``without``: that is how the tests show that each is needed, and the benchmark what it is worth.
"""

from enum import Enum
from typing import NamedTuple


class Account(NamedTuple):
    title: str
    formula: str
    source: str
    """Where it comes from, or what set its constants."""
    sentence: str
    """For a methods paragraph. Braces take what the fit found."""


class Step(Account, Enum):
    COPIES = Account(
        "Copies",
        "A variable with the same ranks as another is linked to that one alone",
        "Held fixed, a copy leaves nothing of its original",
        "Variables that ranked the samples exactly as another did ({:,}) were linked to that one alone.",
    )
    SCORES = Account(
        "Normal scores",
        "z + a (Φ⁻¹(rank / (n + 1)) − z), where a rises from 0 to 1 with the bulk's skew and the tail's signal",
        "Liu, Lafferty and Wasserman (2009); a was set on log-normal data and on 10% of cells at +3",
        "Skewed variables ({:,}) were moved to their normal scores.",
    )
    CELLS = Account(
        "Judged cells",
        "P(bad) = f(z) / (f(z) + N(z; mean, variance)), with f a kernel density of the cells believed bad",
        "EM for a mixture, started from γ-divergence margins",
        "Each cell was given a probability of being corrupt, {}, starting from γ-divergence estimates of location and "
        "scale (Katayama, Fujisawa and Drton). Doubtful and missing cells were filled from their neighbours by EM.",
    )
    SURE_JUDGES = Account(
        "Sure judges",
        "Only neighbours with χ² over 3.5 log p, and over 12, have a say in P(bad)",
        "Set on pure noise with cells at ±3, where chance neighbours confirm themselves",
        "Only neighbours beyond doubt had a say in that judgement.",
    )
    SAMPLE_SCALES = Account(
        "Sample scales",
        "Each sample is divided by the root of its mean squared residual, shrunk to 1",
        "The weights of a multivariate t model, with empirical Bayes shrinkage",
        "Each sample was divided by its own scale.",
    )
    NEIGHBOURS = Account(
        "Held neighbours",
        "Lasso coefficients β give t = |β| √n / σ, and a neighbour is held with a ridge of t^−1.5",
        "The scaled lasso of Sun and Zhang (2012); entry at χ² = 1.3 log p and the power were set on learnt truths",
        "Each variable's neighbours were found by the scaled lasso. Each of {:,} pairs was tested for a zero partial "
        "correlation by Student's t, on the samples in which both cells were trusted, with the neighbours held fixed "
        "by ridge regression, as firmly as their evidence warranted.",
    )
    FIRM_HUBS = Account(
        "Firm hubs",
        "A neighbour's holds × (1 + (h / (3 + 2 mean h))⁴), where h is the number of variables that hold it",
        "What a ridge leaves of a regulator is in all its targets; set on one regulator of every variable",
        "Variables that were the neighbours of many were held more firmly.",
    )
    SMALLER_SIDE = Account(
        "Smaller side",
        "z = w z₁ + (1 − w) z₂, where w = logistic(size₂ − size₁)",
        "Either end's neighbours separate an unlinked pair, and a hub's take most of the signal with them",
        "The tests given either variable's neighbours were averaged, favouring the smaller neighbourhood.",
    )
    SHARED_SAMPLES = Account(
        "Shared samples",
        "A pair needs 20 shared samples, or half of a smaller table's",
        "With fewer, a p-value rests on normality alone, and only adds to the number of tests",
        "Pairs that shared too few samples ({:,}) were not tested.",
    )
    PARTIAL_TRUST = Account(
        "Partial trust",
        "Variance × Σw²x² Σw²y² Σw / (Σw² Σwx² Σwy²), for residuals x, y and weights w",
        "The variance of a weighted correlation of independent variables",
        "Variances allowed for cells that were trusted only in part.",
    )
    RESIDUAL_SHAPE = Account(
        "Residual shape",
        "Variance × (1 + skew₁ skew₂ s / 3 + kurt₁ kurt₂ s² / 12), where s² = −log(1 − r²)",
        "The first terms of Cramér's series for large deviations",
        "Variances were raised where residuals were skewed or heavy-tailed.",
    )
    COUPLING = Account(
        "Coupled sizes",
        "Variance × (mean x²y² / (1 + 2r²) − 2 √(8/n)), if that exceeds 1",
        "The sandwich variance, less two of its standard errors",
        "They were also raised where both residuals were large in the same samples.",
    )
    SPREAD = Account(
        "Empirical null",
        "Variance × median χ² of unlinked pairs' residuals / 0.455, less two standard errors, if that exceeds 1",
        "Genomic control: Devlin and Roeder (1999)",
        "Unlinked pairs varied {:.2f} times as much as they would in independent samples, and all variances were "
        "multiplied by that.",
    )
    FEW_SAMPLES = Account(
        "Few samples",
        "p × (1.2 + the larger of (60/N)³ and (35/n)²), at most 4, for N samples of which the pair has n",
        "Set at N = 60, where neighbourhoods are incomplete; 1.2 on pure noise, against the exact test",
        "Each p-value was multiplied by 1.2 + max((60/N)³, (35/n)²), and at most 4, for N samples of which the pair "
        "had n.",
    )
    HUBS = Account(
        "Hub weights",
        "p / w, where w has mean 1 and rises with the squared numbers of other edges at the two ends, from 0.25 to 10",
        "Weighted Benjamini–Hochberg: Genovese, Roeder and Wasserman (2006)",
        "P-values were weighted in favour of variables with many other edges.",
    )
    SHUFFLES = Account(
        "Shuffles",
        "With under 35 samples, p ≥ the share of shuffled pairs that do as well",
        "A permutation null from 12 shuffles, if either of the first 2 finds anything",
        "The whole fit was repeated on shuffled data, {}.",
    )
    STRENGTH = Account(
        "Strength",
        "Rank by |z + 10 g √n| · min(|z|, 2), where g is the mean of the pair's two elastic-net coefficients",
        "Zou and Hastie (2005), with a ridge of 1; set on learnt truths and on halves of real tables",
        "Pairs were ranked by their z and their elastic-net coefficient together, which had no say in the p-values.",
    )


ON_CELLS = (Step.CELLS, Step.SURE_JUDGES, Step.SAMPLE_SCALES)
Without = frozenset[Step]
NO_STEPS: Without = frozenset()
"""As ``without``: none is left out."""
Acted = dict[Step, object]
"""The steps that changed something in a fit, each with what its sentence tells."""


def sentences(acted: Acted) -> list[str]:
    return [step.sentence.format(acted[step]) for step in Step if step in acted]
