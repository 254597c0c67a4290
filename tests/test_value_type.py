"""`value_type` against the frozen dataclass that it stands in for."""

import pickle
from dataclasses import dataclass, field, replace

import pytest

from agoal_sql._value_type import value_type


@value_type
class Login:
    name: str
    password: str = field(default="", repr=False)


@pytest.mark.parametrize("eq", [True, False])
def test_it_compares_hashes_and_shows_as_a_frozen_dataclass_does(eq):
    def behaviour(define):
        @define
        class Point:
            x: int
            hidden: int = field(default=0, repr=False)

        @define
        class Corner(Point):
            pass

        points = [Point(1), Point(1), Point(1, 2), Corner(1), replace(Point(2), x=1), (1, 0)]
        return [a == b for a in points for b in points], len(set(points)), list(map(repr, points))

    assert behaviour(value_type(eq=eq)) == behaviour(dataclass(frozen=True, eq=eq))


def test_it_survives_pickling():
    assert pickle.loads(pickle.dumps(Login("ada", "secret"))) == Login("ada", "secret")
