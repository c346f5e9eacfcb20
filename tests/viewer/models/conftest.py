import pytest

from trackball_bridge.errors import TrackballError
from trackball_viewer.models import load


@pytest.fixture
def opened(tmp_path):
    """Write a file and load it, with the file's own axes unless `up` is given."""

    def open_(name, content, up="y"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load(tmp_path / name, up)

    return open_


@pytest.fixture
def refusal(opened):
    """The message for a file that cannot be loaded, which has to name it."""

    def refuse(name, content):
        with pytest.raises(TrackballError, match=name) as caught:
            opened(name, content)
        return str(caught.value)

    return refuse
