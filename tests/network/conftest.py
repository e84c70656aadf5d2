import pytest

from ecosemble import read_network


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file, whose name gives no hint of its form."""

    def read_content(content, **options):
        (tmp_path / "web").write_bytes(content if isinstance(content, bytes) else content.encode())
        if "upper" in options:
            (tmp_path / "upper").write_bytes(options["upper"])
            options["upper"] = tmp_path / "upper"
        return read_network(tmp_path / "web", **options)

    return read_content
