"""Nothing that was released may go or move. New things may be added, new columns at the end."""

from pathlib import Path

from surface import entries, surface


def test_everything_that_was_released_is_still_there():
    released = Path(__file__).with_name("released_surface.txt").read_text().splitlines()
    today = set(entries(surface()))
    assert "commands mine flags --target" in released
    assert [promise for promise in released if promise not in today] == []
