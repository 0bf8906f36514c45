"""The tests, corrections and tables by name. Commands read these without loading SciPy."""

TESTS = {
    "wilcoxon": "Wilcoxon signed-rank test",
    "permutation": "paired permutation test",
    "t": "paired t test",
}
CORRECTIONS = {
    "holm": "Holm's correction",
    "bonferroni": "Bonferroni's correction",
    "fdr": "the Benjamini–Hochberg correction",
    "none": "no correction",
}
TABLES = ("standings", "friedman", "pairs", "scenarios")
