"""The plot of quality against time."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from auto.cases import Data
from auto.peers import PEERS
from auto.quality import unseen_cases
from auto.trials import Trials, mean_result

_SHOWN = ("u574, p = 0.4", "vm1084, p = 0.1", "rl1323, p = 0.3")
_COLOURS = {"auto": "#0b6bcb", "LKH-3": "#d9730d", "els-ptsp": "#5c6470"}


def plot(data: Data, trials: Trials, path: Path) -> None:
    """Draw each solver's mean over seeds, from the moment at which all seeds have a tour."""
    cases = [case for case in unseen_cases(data) if str(case) in _SHOWN]
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    panels = figure.subplots(1, len(cases), sharey=True)
    times = np.geomspace(0.003, 10, 300)
    best = {case: mean_result(traces) for case, traces in trials.traces(cases).items()}
    for solver in ("auto", *PEERS):
        runs = trials.traces(cases, solver, seeds=1 if solver in PEERS else None)
        for panel, (case, traces) in zip(panels, runs.items(), strict=True):
            values = [
                np.array([np.nan, *(v for _, v in trace)])[
                    np.searchsorted([t for t, _ in trace], times)
                ]
                for trace in traces
            ]
            gaps = 100 * (np.mean(values, axis=0) / best[case] - 1)
            panel.plot(times, gaps, label=solver, color=_COLOURS[solver], linewidth=2)
            panel.set(title=str(case), xscale="log", xlabel="seconds", ylim=(-0.3, 15))
            panel.xaxis.set_major_formatter("{x:g}")
            panel.grid(alpha=0.25)
            panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("% above auto after 10 s")
    panels[0].legend(frameon=False, loc="upper right")
    figure.savefig(path, dpi=110)
