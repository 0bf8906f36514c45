"""The sections on the quality of tours. Each prints a table, and says if its target is met."""

from statistics import fmean

from auto.cases import Case, Data
from auto.trials import Trials, mean_result, seconds_to
from ptsp_solver import solve
from report import print_table


def _gap(value: float, reference: float | str) -> float:
    return 100 * (value / float(reference) - 1)


def published(data: Data, trials: Trials) -> bool:
    """At or below the best published value on 18 rows; mean gap at most 0.03%, none above 0.15%."""
    rows = {case: row for case, row in data.targets().items() if row["best_published"]}
    quick = trials.traces(rows, seconds=1)
    table, gaps, wins = [], [], 0
    for case, traces in trials.traces(rows).items():
        mean, row = mean_result(traces), rows[case]
        gaps.append(_gap(mean, row["best_known"]))
        wins += round(mean, 1) <= float(row["best_published"])
        early = _gap(mean_result(quick[case]), row["best_known"])
        table.append(
            [case, row["best_published"], f"{mean:.1f}", f"{gaps[-1]:+.3f}%", f"{early:+.3f}%"]
        )
    print_table(["Instance", "Best published", "10 s", "Gap to best known", "Gap at 1 s"], table)
    print(f"At or below the published value: {wins} of {len(gaps)}.", end=" ")
    print(f"Mean gap {fmean(gaps):+.3f}%, worst {max(gaps):+.3f}%.")
    return wins >= 18 and fmean(gaps) <= 0.03 and max(gaps) <= 0.15


def peer_cases(data: Data) -> list[Case]:
    return [
        case for case in data.targets() if str(case).startswith(("att532", "rat783", "ch01000"))
    ]


def peers(data: Data, trials: Trials) -> bool:
    """Reaches what each peer reaches in 10 s at least 20 times sooner."""
    ours, rows = trials.traces(peer_cases(data)), data.targets()
    table: dict[Case, list[object]] = {case: [case] for case in ours}
    header, slowest = ["Instance"], 0.0
    for peer, column in (("LKH-3", "lkh3_10s"), ("els-ptsp", "els_10s")):
        theirs = trials.traces(ours, peer) if peer in trials.binaries else None
        header += [f"{peer} after 10 s{'' if theirs else ' (recorded)'}", "`auto` is there after"]
        for case, traces in ours.items():
            value = mean_result(theirs[case]) if theirs else float(rows[case][column])
            seconds = fmean(seconds_to(trace, value) for trace in traces)
            slowest = max(slowest, seconds)
            table[case] += [f"{_gap(value, mean_result(traces)):+.2f}%", f"{seconds:.3f} s"]
    print_table(header, table.values())
    print(f"The least lead is a factor of {10 / slowest:.0f}.")
    return slowest <= 0.5


def clustered(data: Data, trials: Trials) -> bool:
    """Within 0.2% of the best known value on every one of five seeds."""
    case = peer_cases(data)[-1]
    best = data.targets()[case]["best_known"]
    gaps = [_gap(trace[-1][1], best) for trace in trials.traces([case], seeds=5)[case]]
    print_table(["Instance", "Gap by seed"], [[case, ", ".join(f"{gap:+.3f}%" for gap in gaps)]])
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
        trials, {data.case(name, 1): (optima[name], gap) for name, gap in allowed.items()}
    )


def _within(trials: Trials, targets: dict[Case, tuple[str, float]]) -> bool:
    table, met = [], True
    for case, traces in trials.traces(targets).items():
        reference, allowed = targets[case]
        gap = _gap(mean_result(traces), reference)
        table.append([case, reference, f"{mean_result(traces):.1f}", f"{gap:+.3f}%"])
        met &= gap <= allowed
    print_table(["Instance", "Reference", "10 s", "Gap"], table)
    return met


def unseen(data: Data, trials: Trials) -> bool:
    """On instances that had no part in tuning, 1 s beats what each peer reaches in 10 s."""
    chosen = {
        "lin318": 0.15,
        "u574": 0.4,
        "p654": 0.25,
        "dsj1000": 0.3,
        "vm1084": 0.1,
        "d1291": 0.5,
    }
    ours = trials.traces(data.case(name, p, unrounded=True) for name, p in chosen.items())
    others = {"`auto`, 1 s": trials.traces(ours, seconds=1)}
    others |= {f"{peer}, 10 s": trials.traces(ours, peer, seeds=1) for peer in trials.binaries}
    table, met = [], True
    for case, traces in ours.items():
        gaps = [_gap(mean_result(other[case]), mean_result(traces)) for other in others.values()]
        spread = _gap(max(t[-1][1] for t in traces), min(t[-1][1] for t in traces))
        table.append(
            [case, f"{mean_result(traces):.1f}", f"{spread:.3f}%", *(f"{g:+.2f}%" for g in gaps)]
        )
        met &= gaps[0] <= min(gaps)
    print_table(["Instance", "`auto`, 10 s", "Range over seeds", *others], table)
    return met


def threads(data: Data, trials: Trials) -> bool:
    """Two threads reach one thread's 10 s quality, to five digits, in at most 6.5 s."""
    one = trials.traces(data.case(name, 0.3, unrounded=True) for name in ("rat783", "pr1002"))
    table, met = [], True
    for case, traces in trials.traces(one, seconds=6.5, threads=2).items():
        quality, problem = mean_result(one[case]), case.problem()
        work = [solve(problem, time_limit=5, threads=count).iterations for count in (1, 2)]
        table.append(
            [case, f"{quality:.2f}", f"{mean_result(traces):.2f}", f"{work[1] / work[0]:.2f}×"]
        )
        met &= mean_result(traces) <= quality * (1 + 1e-5)
    print_table(["Instance", "One thread, 10 s", "Two threads, 6.5 s", "Work a second"], table)
    return met
