"""The compiled search of one level, driven in slices from Python."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ptsp_solver._auto.agenda import Agenda
from ptsp_solver._auto.history import settle, start_from
from ptsp_solver._auto.engine import DESCEND, KICK, MATE, advance, begin
from ptsp_solver._auto.crossover import begin_mating, new_crossover
from ptsp_solver._auto.level import Level
from ptsp_solver._auto.candidates import Neighbourhood
from ptsp_solver._auto.route import new_route
from ptsp_solver._auto.shift import SWEEP_SPACE
from ptsp_solver._auto.struct import Nodes
from ptsp_solver._auto.team import Worker
from ptsp_solver._auto.tuning import O

SLICE = 1_000_000
_IDLE = new_crossover(0)


class Searcher:
    def __init__(self, level: Level, near: Neighbourhood, worker: Worker, mates: bool = False) -> None:
        self.crossover = new_crossover(level.n) if mates else _IDLE
        o, n, p = O, level.n, float(level.p.mean())
        self.worker = worker
        self.route = new_route(level)
        self.route.tail, self.route.filter_tail = o["tail"], o["ftail"]
        self.mass = p * n
        per = lambda k: min(o[k] / p, n)
        t = [o["tol2"], o["skip"], o["inval"], per("apart"), o["kb"], o["tries"], o["kor"], per("orlen"), o["walk"], per("stride"), per("xfar"),
             o["block"], o["around"], o["largest"], o["grow"], per("maxc"), o["bridges"], per("bsize"), o["near"], o["memo"], o["cut"]]
        self.agenda = Agenda(
            width=near.successors.nodes.shape[1],
            successors=near.successors.nodes,
            predecessors=near.predecessors.nodes,
            successor_distance=near.successors.distances,
            predecessor_distance=near.predecessors.distances,
            queue=np.zeros(3 * n, np.int32),
            queued=np.zeros(3 * n, np.uint8),
            head=np.zeros(3, np.int32),
            size=np.zeros(3, np.int32),
            sweep_blocks=1 if p > o["blocks"] else 2 if p > o["blocks"] / 4 else 4,
            sweep=np.zeros(SWEEP_SPACE, np.float32),
            shift_radius=o["rad"],
            exchange_radius=1 if self.route.certain else o["rad2"],
            order=sum(int(c) << 2 * k for k, c in enumerate(["012", "102", "210", "201"][int(o["order"])])),
            wake_weights=np.array([o[k] for k in ("n0", "n1", "n2", "f0", "f1", "f2")], np.float32),
            tolerance=0 if self.route.certain else o["tol"],
            deep=p > o["deep"] or not near.reversible,
            reversals=near.reversible,
            seed=int(worker.rng.integers(2**62)),
            t=np.array(t, np.float32),
            stat=np.zeros(32, np.int32),
        )

    @property
    def tour(self) -> Nodes:
        return self.route.node[: self.route.n].copy()

    @property
    def value(self) -> float:
        return self.route.value

    @property
    def failures(self) -> Nodes:
        return self.crossover[2].failures

    def start(self, tour: Nodes) -> None:
        route = self.route
        start_from(route, tour)
        settle(route, True)
        self.agenda.unit = route.value / self.mass

    def _run(self, task: int, work: int = 1 << 60) -> None:
        route, agenda, worker = self.route, self.agenda, self.worker
        begin(route, agenda, task)
        agenda.end = route.work + work
        done = False
        while not done and not worker.exhausted():
            before = route.work
            done = advance(route, agenda, self.crossover, before + min(SLICE, worker.limit - worker.work))
            worker.work += route.work - before + 2000
        settle(route, task == DESCEND)

    def descend(self) -> None:
        self._run(DESCEND)

    @contextmanager
    def precisely(self) -> Iterator[None]:
        route, agenda = self.route, self.agenda
        saved = route.tail, route.filter_tail, agenda.tolerance, agenda.wake_weights
        route.tail, route.filter_tail, agenda.tolerance = 1e-4, 1e-3, min(saved[2], 1e-4)
        agenda.wake_weights = np.array([0.3, 0.5, 0.99, 0.1, 0.3, 0.5], np.float32)
        route.crossing[: route.n] = route.kept_crossing[: route.n] = -1
        yield
        route.tail, route.filter_tail, agenda.tolerance, agenda.wake_weights = saved

    def anneal(self, work: int, hot: float) -> None:
        if work > 0:
            self.agenda.cooling = hot * self.agenda.unit / work
            self._run(KICK, work)

    def mate(self, donor: Nodes) -> None:
        cycles, _, mating = self.crossover
        cycles.tour = donor
        scale = max(1, self.route.n / 800)
        mating.tries_left = int(O["xtries"] * scale)
        mating.wins_left = max(1, int(O["wins"] * scale ** O["wpow"] + self.worker.rng.random()))
        begin_mating(self.route, self.agenda, cycles, mating)
        self._run(MATE)
