"""The limits that docs/architecture.md sets, and that import-linter doesn't see."""

from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_no_folder_has_over_twenty_modules():
    packages = [*ROOT.glob("ptsp_sql/**/__init__.py"), *ROOT.glob("solver/**/__init__.py")]
    sizes = {str(init.parent): len(list(init.parent.glob("*.py"))) for init in packages}
    assert len(sizes) > 30
    assert not {folder: size for folder, size in sizes.items() if size > 20}
