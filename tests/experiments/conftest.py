import pytest


@pytest.fixture
def spec(tmp_path):
    """Write an experiment file, in a folder that is not the working one."""

    def write(text, name="trial"):
        path = tmp_path / "study" / "spec.toml"
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"name = '{name}'\n{text}", encoding="utf-8")
        return path

    return write
