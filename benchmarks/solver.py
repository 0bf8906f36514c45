"""The default solver against its targets, its first release, LKH-3 and els-ptsp, as Markdown.

python benchmarks/solver.py DATA [SECTION ...] [--release PYTHON] [--lkh PATH] [--els PATH]

DATA holds data/tsplib, data/ptsp, data/large and reference. The exit status is 1 if a target is
missed, or if a section lacks the release or a peer that it compares with.
"""

import sys
from pathlib import Path

from auto import quality, scale, vectors
from auto.cases import Data
from auto.curves import plot
from auto.trials import RELEASE, Trials
from ptsp_solver import Problem, solve
from report import Sections

SECTIONS = Sections(
    quality.unseen,
    quality.published,
    quality.no_worse,
    quality.clustered,
    quality.heterogeneous,
    quality.certain,
    scale.large,
    scale.threads,
    scale.large_certain,
    scale.short,
    scale.million,
    scale.limits,
    scale.metrics,
    vectors.vectors,
)


def main() -> int:
    parser = SECTIONS.parser(__doc__)
    parser.add_argument("--release", type=Path, help="a Python that has release 0.1.0 installed")
    parser.add_argument("--lkh", type=Path, help="the LKH-3 binary")
    parser.add_argument("--els", type=Path, help="the ptspls binary of els-ptsp")
    parser.add_argument("--plot", type=Path, help="where to draw quality against time")
    parser.add_argument("--jobs", type=int, default=1, help="the cores to use")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_intermixed_args()

    given = {"LKH-3": options.lkh, "els-ptsp": options.els, RELEASE: options.release}
    binaries = {name: path.absolute() for name, path in given.items() if path}
    data, trials = Data(options.data), Trials(binaries, options.jobs, options.seeds)
    solve(Problem([[k, k * k] for k in range(20)]), iterations=1)  # Fills the compile cache.
    met = SECTIONS.run(options.sections, data, trials)
    if options.plot:
        plot(data, trials, options.plot)
    return not met


if __name__ == "__main__":
    sys.exit(main())
