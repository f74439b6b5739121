"""The tree is as its manual says: crates depend one way, and links lead somewhere."""

import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def manifest(folder):
    return tomllib.loads((folder / "Cargo.toml").read_text())


def crates():
    """The folder of each crate of the workspace, by its name."""
    members = manifest(ROOT)["workspace"]["members"]
    folders = [found.parent for member in members for found in ROOT.glob(f"{member}/Cargo.toml")]
    return {manifest(folder)["package"]["name"]: folder for folder in folders}


# From the bottom up. A folder belongs to the first layer that holds it.
LAYERS = [
    ["sdk"],
    ["bsp"],
    ["host/core/model"],
    ["host/protocols", "host/support"],
    ["host/core"],
    ["host/servers", "host/drivers"],
    ["host/hmi", "host/engineering"],
    ["host/vigie"],
    ["tests"],
]


def layer_of(folder):
    for layer, names in enumerate(LAYERS):
        if any(folder.is_relative_to(ROOT / name) for name in names):
            return layer
    pytest.fail(f"{folder.relative_to(ROOT)} is in no layer")


def test_no_crate_depends_on_a_layer_above_its_own():
    folders = crates()
    layers = {name: layer_of(folder) for name, folder in folders.items()}
    uses = [
        (name, used)
        for name, folder in folders.items()
        for kind in ("dependencies", "build-dependencies", "dev-dependencies")
        for used in manifest(folder).get(kind, {})
        if used in folders
    ]
    assert ("vigie-site", "vigie-model") in uses
    assert [(name, used) for name, used in uses if layers[used] > layers[name]] == []
    assert [used for name, used in uses if name == "vigie-model"] == []


def test_the_architecture_lists_every_crate_and_no_folder_that_is_gone():
    page = (ROOT / "docs/start/architecture.md").read_text()
    section = page.split("## Crates")[1].split("\n## ")[0]
    cells = re.findall(r"^\|(?:[^`|]*\|)? (`.*?) \|", section, re.MULTILINE)
    listed = [ROOT / name for cell in cells for name in re.findall("`(.*?)`", cell)]
    assert [folder for folder in listed if not folder.is_dir()] == []
    assert [name for name, at in crates().items() if not any(map(at.is_relative_to, listed))] == []


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """The anchors that GitHub gives a page's headings. It numbers those that repeat."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    slugs = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
    repeats = {f"{slug}-{number}" for slug in slugs for number in range(1, slugs.count(slug))}
    return {*slugs, *repeats}


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_every_relative_link_and_anchor_of_the_manual_resolves():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)\s]+)", re.sub("`[^`\n]*`", "", prose(page)))
        if not re.match("[a-z]+:", link)
    ]
    assert any("#" in link for _, link in links)
    assert [f"{page.name}: {link}" for page, link in links if not resolves(page, link)] == []
