"""The registry entries of the published PTSP methods."""

from ptsp_solver._model.algorithm import Algorithm
from ptsp_solver._papers.bianchi.catalog import ALGORITHMS as BIANCHI
from ptsp_solver._papers.janacek.catalog import ALGORITHMS as JANACEK
from ptsp_solver._papers.liu.catalog import ALGORITHMS as LIU
from ptsp_solver._papers.weiler.catalog import ALGORITHMS as WEILER

ALGORITHMS: tuple[Algorithm, ...] = (*WEILER, *BIANCHI, *LIU, *JANACEK)
