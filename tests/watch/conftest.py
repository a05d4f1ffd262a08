import pytest

from tests.watch.desk import Desk
from village_render.live import theme


@pytest.fixture
def desk():
    return Desk()


@pytest.fixture
def paused(desk):
    desk.type(" ")
    return desk


@pytest.fixture
def written(monkeypatch):
    """Collect every line of text that is drawn."""
    lines, lettering = [], theme.lettering

    def noting(text, *style, **named):
        lines.append(text)
        return lettering(text, *style, **named)

    monkeypatch.setattr(theme, "lettering", noting)
    return lines
