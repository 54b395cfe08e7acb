"""What a comparison adds to the steps of the tested network, by name. Any can be left out, as those can."""

from enum import Enum

from ...inference.steps import Account


class Safeguard(Account, Enum):
    FIRM = Account(
        "Firm conditioning",
        "z is at most what it would be with twice the conditioning weights",
        "What a ridge leaves of a neighbour changes with that neighbour's own links; set on learnt truths",
        "Each test was repeated with twice the conditioning weights, and the weaker result was kept.",
    )
    HEAVY_TAILS = Account(
        "Heavy tails",
        "Variance × the largest, over the conditions, of r's sandwich variance over its normal one, if over 1",
        "A condition that happens to lack the extreme samples would understate its own",
        "Variances were raised for pairs whose residuals were heavy-tailed in any condition.",
    )
    BORNE_OUT = Account(
        "Confirmation",
        "z′, given both ends' neighbours, has the same sign, and z ≤ z′ + 1, or 3 z′ if the link is gone or reversed",
        "A change elsewhere can make a link weaker or stronger, but cannot remove it or turn it round",
        "The partial correlations reported are conditioned on both variables' neighbours, and had to confirm the "
        "difference.",
    )
    FEW_SAMPLES = Account(
        "Small samples",
        "p × the tested network's factor, for the smallest condition",
        "Neighbours found from few samples are incomplete, and what they miss differs by chance",
        "P-values were multiplied by a small-sample factor for the smallest condition.",
    )
    LINKED = Account(
        "Linked pairs",
        "Half of the FDR goes to the pairs whose pooled z exceeds 2.5",
        "Weighted Benjamini–Hochberg. Where nothing differs, the pooled link says nothing of the difference",
        "The p-values were adjusted by a Benjamini–Hochberg procedure weighted towards linked pairs.",
    )
    RELABELLED = Account(
        "Permutations",
        "p ≥ the share of pairs that do as well in 12 permutations; from 50 samples, they may stop early",
        "A permutation null. Normal theory is too bold for few samples, sparse counts and mixed populations",
        "Any findings were checked against permutations of the condition labels, and p-values were raised where those "
        "gave differences too.",
    )


Unguarded = frozenset[Safeguard]
