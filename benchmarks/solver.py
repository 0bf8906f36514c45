"""The default solver against its targets, and beside LKH-3 and els-ptsp, as Markdown.

python benchmarks/solver.py DATA [SECTION ...] [--lkh PATH] [--els PATH] [--plot FILE] [--jobs N]

DATA holds data/tsplib, data/ptsp and reference. A peer whose binary isn't given is represented by
its recorded results. The exit status is 1 if a target is missed.
"""

import sys
from pathlib import Path

from auto import quality, scale, vectors
from auto.cases import Data
from auto.curves import plot
from auto.trials import Trials
from ptsp_solver import Problem, solve
from report import Sections

SECTIONS = Sections(
    quality.published,
    quality.peers,
    quality.clustered,
    quality.heterogeneous,
    quality.certain,
    quality.unseen,
    quality.threads,
    scale.large,
    scale.growth,
    scale.metrics,
    scale.rare,
    vectors.vectors,
)


def main() -> int:
    parser = SECTIONS.parser(__doc__)
    parser.add_argument("--lkh", type=Path, help="the LKH-3 binary")
    parser.add_argument("--els", type=Path, help="the ptspls binary of els-ptsp")
    parser.add_argument("--plot", type=Path, help="where to draw quality against time")
    parser.add_argument("--jobs", type=int, default=1, help="the cores to use")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_intermixed_args()

    given = {"LKH-3": options.lkh, "els-ptsp": options.els}
    binaries = {name: path.resolve() for name, path in given.items() if path}
    data, trials = Data(options.data), Trials(binaries, options.jobs, options.seeds)
    solve(Problem([[k, k * k] for k in range(20)]), iterations=1)  # Fills the compile cache.
    met = SECTIONS.run(options.sections, data, trials)
    if options.plot:
        plot(data, trials, options.plot)
    return not met


if __name__ == "__main__":
    sys.exit(main())
