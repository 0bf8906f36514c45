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
YARDSTICKS = {
    "stored": "the best stored run",
    "experiment": "the experiment's best run",
    "reference": "the reference value",
    "bound": "the bound",
}
"""What a gap is measured against."""
GRID_VALUES = ("mean", "best", "gap")
PICTURE_FORMATS = ("pdf", "svg", "png")
