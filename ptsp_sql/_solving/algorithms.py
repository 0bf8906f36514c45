"""The algorithms on offer."""

import difflib

import ptsp_solver
import ptsp_sql._solving.sql_methods  # noqa: F401  (registers them)
from ptsp_solver import Algorithm, Kind
from ptsp_sql._model.errors import PtspError
from ptsp_sql._solving.arguments import solver_errors


@solver_errors()
def list_algorithms(name: str | None = None, *, problem: str | None = None) -> list[Algorithm]:
    """The registered algorithms: all, or those of one name or one problem, "ptsp" or "hppit"."""
    if problem not in {None, *Kind}:
        raise PtspError(f"there is no problem {problem!r}; choose from: {', '.join(Kind)}")
    # A plug-in is imported only if the list could hold it.
    ours = ptsp_solver.algorithms(plugins=False)
    known = ptsp_solver.algorithms(problem, plugins=all(name != entry.name for entry in ours))
    found = [entry for entry in known if name in {None, entry.name}]
    if found or name is None:
        return found
    # The registry words the refusal, and suggests a close name of the problem that it is given.
    kinds = {entry.name: entry.kind for entry in reversed(ours)}
    likely = [kinds[close] for close in difflib.get_close_matches(name.lower(), kinds, n=1)]
    return [ptsp_solver.find_algorithm(name, problem or [*likely, Kind.PTSP][0])]
