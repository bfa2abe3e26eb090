"""A definition's digest follows what it does, not where it stands, on every version of Python."""

import pickle
import sys

import pytest

from nwfs_lab.plugins.code import Digest, Pickler

HEAD = "import dataclasses, enum, functools, typing\n"
DEFINITIONS = {
    "class": "class A:\n x: int = 1\n def m(self, y: int) -> int: return y",
    "function": "def A(x: int = 1) -> list[int]: return x",
    "cached function": "@functools.cache\ndef A(x: int = 1): return x",
    "cached method": "class A:\n @functools.cache\n def m(self, x: int = 1): return x",
    "static method": "class A:\n @staticmethod\n def m(x: int = 1): return x",
    "class in a function": "def A():\n class B:\n  x: int = 1\n return B",
    "dataclass": "@dataclasses.dataclass(frozen=True)\nclass A:\n x: int = 1",
    "dataclass with slots": "@dataclasses.dataclass(slots=True)\nclass A:\n x: int = 1",
    "named tuple": "class A(typing.NamedTuple):\n x: int = 1",
    "typed dict": "class A(typing.TypedDict, total=1 == 1):\n x: int",
    "enum": "class A(enum.Enum):\n x: int = 1",
}
if sys.version_info >= (3, 14):
    DEFINITIONS |= {
        "undefined name": "class A:\n x: Later = 1\n def m(self, y: Later): return y",
        "dataclass with an undefined name": "@dataclasses.dataclass\nclass A:\n x: Later = 1",
        "named tuple with an undefined name": "class A(typing.NamedTuple):\n x: Later = 1",
    }


def defined(source, before=""):
    names = {"__name__": "__main__"}
    exec(compile(HEAD + before + source, f"cell {len(before)}", "exec"), names)
    return names["A"]


@pytest.mark.parametrize("kind", DEFINITIONS)
def test_moving_a_definition_keeps_its_digest_and_editing_it_does_not(kind):
    source = DEFINITIONS[kind]
    digest = Digest()(definition := defined(source))
    for before in ("\n", "\n" * 300, "unrelated: int = 3\n"):
        assert Digest()(defined(source, before)) == digest
    assert Digest()(defined(source.replace("= 1", "= 2"))) != digest
    sent = Pickler().dumps(definition)
    assert Digest()(definition) == digest
    assert pickle.loads(sent).__name__ == "A"


def test_the_annotations_of_a_class_count():
    """numba's jitclass, for one, makes its fields of them."""
    assert len({Digest()(defined(f"class A:\n {field}")) for field in ("x: int", "x: float", "y: int")}) == 3
