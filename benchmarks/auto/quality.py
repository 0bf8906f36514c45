"""The sections on the quality of tours. Each prints a table, and says if its target is met."""

from statistics import fmean

from auto.cases import Case, Data
from auto.peers import PEERS
from auto.trials import RELEASE, Trials, mean_result, seconds_to
from report import print_table


def gap(value: float, reference: float | str) -> float:
    return 100 * (value / float(reference) - 1)


def _published_rows(data: Data) -> dict[Case, dict[str, str]]:
    return {case: row for case, row in data.targets().items() if row["best_published"]}


def published(data: Data, trials: Trials) -> bool:
    """At or below all 20 published values, as printed, and the best known on average."""
    rows = _published_rows(data)
    quick = trials.traces(rows, seconds=1)
    table, gaps, wins = [], [], 0
    for case, traces in trials.traces(rows).items():
        mean, row = mean_result(traces), rows[case]
        gaps.append(gap(mean, row["best_known"]))
        wins += round(mean, 1) <= float(row["best_published"])
        early = gap(mean_result(quick[case]), row["best_known"])
        table.append(
            [case, row["best_published"], f"{mean:.1f}", f"{gaps[-1]:+.3f}%", f"{early:+.3f}%"]
        )
    print_table(["Instance", "Best published", "10 s", "Gap to best known", "Gap at 1 s"], table)
    print(f"At or below the published value: {wins} of {len(gaps)}.", end=" ")
    print(f"Mean gap {fmean(gaps):+.3f}%, worst {max(gaps):+.3f}%.")
    return wins == len(gaps) and fmean(gaps) <= 0


def no_worse(data: Data, trials: Trials) -> bool:
    """On the published cases, no worse than the release on average, at 1 s and at 10 s."""
    cases, gaps = _published_rows(data), {}
    for seconds in (1, 10):
        old, new = (trials.traces(cases, solver, seconds=seconds) for solver in (RELEASE, "auto"))
        gaps[seconds] = fmean(gap(mean_result(new[c]), mean_result(old[c])) for c in cases)
    print_table(["Seconds", "Above the release"], [[s, f"{g:+.4f}%"] for s, g in gaps.items()])
    return max(gaps.values()) <= 0


def clustered(data: Data, trials: Trials) -> bool:
    """Within 0.2% of the best known value on every one of five seeds."""
    case = next(case for case in data.targets() if str(case).startswith("ch01000"))
    best = data.targets()[case]["best_known"]
    gaps = [gap(trace[-1][1], best) for trace in trials.traces([case], seeds=5)[case]]
    print_table(["Instance", "Gap by seed"], [[case, ", ".join(f"{each:+.3f}%" for each in gaps)]])
    return max(gaps) <= 0.2


def heterogeneous(data: Data, trials: Trials) -> bool:
    """At least 1.5% below the recorded result of els-ptsp."""
    rows = data.rows("heterogeneous-targets")
    return _within(trials, {data.case(r["instance"]): (r["els_10s"], -1.5) for r in rows})


def certain(data: Data, trials: Trials) -> bool:
    """At p = 1: within 0.5% of the optimum, or 1% for asymmetric distances."""
    optima = {row["instance"]: row["optimal_length"] for row in data.rows("tsplib-optima")}
    allowed = dict.fromkeys(["pr1002", "pcb442", "att532", "gr666", "si535"], 0.5)
    allowed |= dict.fromkeys(["ftv170", "kro124p", "ry48p", "rbg323"], 1.0)
    return _within(
        trials, {data.case(name, 1): (optima[name], most) for name, most in allowed.items()}
    )


def _within(trials: Trials, targets: dict[Case, tuple[str, float]]) -> bool:
    table, met = [], True
    for case, traces in trials.traces(targets).items():
        reference, allowed = targets[case]
        found = gap(mean_result(traces), reference)
        table.append([case, reference, f"{mean_result(traces):.1f}", f"{found:+.3f}%"])
        met &= found <= allowed
    print_table(["Instance", "Reference", "10 s", "Gap"], table)
    return met


def unseen_cases(data: Data) -> list[Case]:
    """The first four were held out of all tuning, and the others have no recorded part in it."""
    chosen = {"lin318": 0.15, "u574": 0.4, "p654": 0.25, "vm1084": 0.1, "rl1323": 0.3, "u1432": 0.5}
    return [data.case(name, p, unrounded=True) for name, p in chosen.items()]


def unseen(data: Data, trials: Trials) -> bool:
    """On instances that had no part in tuning, 1 s is as good as 10 s of each peer."""
    others = {f"{peer}, 10 s": trials.traces(unseen_cases(data), peer, seeds=1) for peer in PEERS}
    quick = trials.traces(unseen_cases(data), seconds=1)
    table, met = [], True
    for case, traces in trials.traces(quick).items():
        best = mean_result(traces)
        theirs = [mean_result(other[case]) for other in others.values()]
        passing = fmean(seconds_to(trace, min(theirs)) for trace in quick[case])
        gaps = [f"{gap(value, best):+.2f}%" for value in (mean_result(quick[case]), *theirs)]
        table.append([case, f"{best:.1f}", *gaps, f"{passing:.2f} s"])
        met &= passing <= 1
    print_table(["Instance", "`auto`, 10 s", "1 s", *others, "`auto` passes both after"], table)
    return met
