"""The works that a methods paragraph cites, under the words that cite them."""

REFERENCES = {
    "Benjamini and Hochberg 1995": "Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate: a practical "
    "and powerful approach to multiple testing. J R Stat Soc B 57:289–300.",
    "Blondel et al. 2008": "Blondel VD, Guillaume JL, Lambiotte R, Lefebvre E (2008). Fast unfolding of communities in "
    "large networks. J Stat Mech P10008.",
    "Cai et al. 2011": "Cai T, Liu W, Luo X (2011). A constrained ℓ1 minimization approach to sparse precision matrix "
    "estimation. J Am Stat Assoc 106:594–607.",
    "Friedman et al. 2008": "Friedman J, Hastie T, Tibshirani R (2008). Sparse inverse covariance estimation with the "
    "graphical lasso. Biostatistics 9:432–441.",
    "Ignatiadis et al. 2016": "Ignatiadis N, Klaus B, Zaugg JB, Huber W (2016). Data-driven hypothesis weighting "
    "increases detection power in genome-scale multiple testing. Nat Methods 13:577–580.",
    "Katayama et al. 2018": "Katayama S, Fujisawa H, Drton M (2018). Robust and sparse Gaussian graphical modelling "
    "under cell-wise contamination. Stat 7:e181.",
    "Langfelder and Horvath 2008": "Langfelder P, Horvath S (2008). WGCNA: an R package for weighted correlation "
    "network analysis. BMC Bioinformatics 9:559.",
    "Meinshausen and Bühlmann 2006": "Meinshausen N, Bühlmann P (2006). High-dimensional graphs and variable selection "
    "with the lasso. Ann Stat 34:1436–1462.",
    "Sun and Zhang 2012": "Sun T, Zhang CH (2012). Scaled sparse linear regression. Biometrika 99:879–898.",
}


def cited_in(text: str) -> list[str]:
    return [reference for citation, reference in REFERENCES.items() if citation in text]
