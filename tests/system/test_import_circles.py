"""No module of these crates depends on itself through others, be they its parent or its child."""

import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

HOST = Path(__file__).resolve().parents[2] / "host"


def paths(code):
    """Every path in some Rust, with the braces of each `use` multiplied out."""

    def multiply(group):
        return ",".join(group[1] + name.strip() for name in group[2].split(",") if name.strip())

    while (flat := re.sub(r"((?:\w+::)+)\{([^{}]*)\}", multiply, code)) != code:
        code = flat
    return [path.split("::") for path in re.findall(r"\w+(?:::\w+)+", code)]


def imports(source):
    """The modules that each one names, outside its comments and its tests."""
    modules = {}
    for file in source.rglob("*.rs"):
        parts = file.relative_to(source).with_suffix("").parts
        name = parts[:-1] if parts[-1] in ("lib", "mod") else parts
        modules[name] = re.sub("//.*", "", file.read_text().split("#[cfg(test)]")[0])

    def resolve(module, path):
        for step in path:
            if step == "crate":
                module = ()
            elif step == "super":
                module = module[:-1]
            elif (*module, step) in modules:
                module = (*module, step)
            elif step != "self":
                break
        return module

    return {
        name: {resolve(name, path) for path in paths(code)} - {name}
        for name, code in modules.items()
    }


@pytest.mark.parametrize("crate", ["hmi/historian", "hmi/console", "engineering/pointlist"])
def test_a_crate_has_no_circle_of_imports(crate):
    graph = imports(HOST / crate / "src")
    assert any(graph.values())
    TopologicalSorter(graph).prepare()


def test_a_child_that_imports_from_its_parent_is_a_circle(tmp_path):
    (tmp_path / "lib.rs").write_text("mod child; pub use child::Child; pub struct Parent;")
    (tmp_path / "child.rs").write_text("use crate::{Parent, other::{One, Two}};")
    with pytest.raises(CycleError):
        TopologicalSorter(imports(tmp_path)).prepare()
