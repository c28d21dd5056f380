"""Files that a release has saved keep opening. The samples in saved/ are never edited."""
import json
import pathlib

import pytest

SCHEMAS = sorted(pathlib.Path(__file__).with_name("saved").iterdir())
WITH_EVERY_KIND = [folder for folder in SCHEMAS if (folder / "run.json").exists()]


@pytest.mark.parametrize("folder", WITH_EVERY_KIND, ids=lambda folder: folder.name)
def test_merge_gives_back_a_whole_run(anonpram, folder):
    saved = json.loads((folder / "run.json").read_text())
    merged = anonpram.json("merge", folder / "run.json")
    assert len(merged["trials"]) == len(saved["trials"]) > 0
    assert all(old.items() <= new.items() for old, new in zip(saved["trials"], merged["trials"]))
    assert [trial["posting"] for trial in merged["trials"]] == [
        trial.get("posting", "off") for trial in saved["trials"]]


def is_kept(old, new):
    """True if `new` has all that `old` has. It may have further keys."""
    if isinstance(old, dict):
        return all(key in new and is_kept(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_kept, old, new))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


@pytest.mark.parametrize("path", sorted(path for folder in SCHEMAS for path in folder.iterdir()),
                         ids=lambda path: f"{path.parent.name}/{path.name}")
def test_show_loses_nothing(anonpram, path):
    shown = anonpram.json("show", path)
    for key, value in json.loads(path.read_text()).items():
        assert is_kept(value, shown[key]), key
    assert len(anonpram("show", path).stdout.splitlines()) > (2 if "unseen" in path.name else 4)


@pytest.mark.parametrize("path", sorted(SCHEMAS[0].parent.glob("*/profile*")),
                         ids=lambda path: path.name)
def test_report_draws_every_kind_of_earlier_profile(anonpram, path):
    saved = json.loads(path.read_text())["profile"]
    page = anonpram("report", path).stdout
    assert ('id="profile-barriers"' in page) == bool(saved["sites"])
    assert 'id="profile-running"' not in page and saved["advice"][:20] in page


@pytest.mark.parametrize("folder", WITH_EVERY_KIND, ids=lambda folder: folder.name)
def test_report_draws_every_kind(anonpram, folder):
    page = anonpram("report", *(folder / f"{kind}.json"
                                for kind in ("bench", "claims", "run", "topo"))).stdout
    for figure in ("errors-arbitrary-bounded-mc", "barrier-2-balanced", "cores", "placement-topo",
                   "rounds-common-unbounded-lv"):
        assert f'<figure id="{figure}"' in page
