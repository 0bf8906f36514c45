"""Finding what a file names: paths relative to it, or else things in the store."""

import glob
import os
from dataclasses import dataclass
from pathlib import Path

from ptsp_sql._model.errors import PtspError
from ptsp_sql._model.instance import InstanceRecord
from ptsp_sql._store.access import reading
from ptsp_sql._store.database.location import Db, store_path
from ptsp_sql._store.records.instances import find_instance
from ptsp_sql._store.records.scenarios import find_scenario


@dataclass(frozen=True)
class Folder:
    """Stored things come back as ids, so that a file in the working folder can't pose as one."""

    path: Path
    db: Db

    def file(self, name: str) -> Path:
        return self.path / os.path.expanduser(name)  # noqa: PTH111

    def has(self, name: str) -> bool:
        """A name too long for a path doesn't raise."""
        return os.path.isfile(self.file(name))  # noqa: PTH113

    def files(self, name: str) -> list[Path]:
        """The file of that name, or else those that match it as a pattern, in order."""
        if self.has(name):
            return [self.file(name)]
        pattern = os.path.expanduser(name)  # noqa: PTH111
        matches = glob.glob(pattern, root_dir=self.path, recursive=True)  # noqa: PTH207
        return [self.file(match) for match in sorted(matches) if self.has(match)]

    def stored_instance(self, name: str) -> int:
        self._require_store(name)
        with reading(self.db) as session:
            return find_instance(session, name)

    def stored_scenario(self, instance: InstanceRecord, name: str) -> int:
        self._require_store(name)
        with reading(self.db) as session:
            owner = session.value("instances.by_fingerprint", fingerprint=instance.fingerprint)
            return find_scenario(session, owner, name)

    def _require_store(self, name: str) -> None:
        if not store_path(self.db).exists():
            raise PtspError(
                f"{name!r} is no file in {self.path.absolute()}, and there is no store at "
                f"{store_path(self.db)} to look it up in; `ptsp import` makes one"
            )
