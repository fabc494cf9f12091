import copy
import pickle
from functools import reduce
from hashlib import sha256
from importlib import import_module

import pytest

from tests.compatibility.breaks import breaks
from tests.compatibility.record import HERE, RELEASED, unpacked
from tests.compatibility.surface import surface
from tests.support.service import ROOT

# What a release wrote never changes. If one of these differs, restore the file.
FROZEN = {
    "migrations/versions/0001_the_first_schema.py": "1f4e828e9b23a24f",
    "tests/compatibility/0.1.0.zip": "99711b1cd613c74d",
    "tests/compatibility/0.1.0.json.gz": "5124929944ed7509",
    "tests/compatibility/released/0.1.0.database.gz": "a288b316f0759237",
    "tests/compatibility/released/0.1.0.surface.gz": "79fc1db143629174",
    "migrations/versions/0002_findings_and_ancestry.py": "7082f2a3b771d6f9",
    "tests/compatibility/0.2.0a1.zip": "b912cf16961d6120",
    "tests/compatibility/0.2.0a1.json.gz": "49f40266c721100c",
    "tests/compatibility/released/0.2.0a1.database.gz": "cfd7f1794c2282a1",
    "tests/compatibility/released/0.2.0a1.surface.gz": "859c77433b924960",
    "migrations/versions/0003_rare_forms_and_verdicts_alone.py": "c954bd3f7833b008",
    "tests/compatibility/0.2.0a2.zip": "a572668398be3f62",
    "tests/compatibility/0.2.0a2.json.gz": "46453f4e4c04cd6f",
    "tests/compatibility/released/0.2.0a2.database.gz": "9e7679a0b23b5a6f",
    "tests/compatibility/released/0.2.0a2.surface.gz": "d24903f7ce719ab7",
    "migrations/versions/0004_turns_evidence_and_plain_text.py": "5d7d81151deb9786",
    "tests/compatibility/0.2.0.zip": "230b63669f60596d",
    "tests/compatibility/0.2.0.json.gz": "4593ea26517bb842",
    "tests/compatibility/released/0.2.0.database.gz": "c6bc32568a64530d",
    "tests/compatibility/released/0.2.0.surface.gz": "9daf2a83d138b4c7",
    "migrations/versions/0005_error_places_and_faults.py": "223936cb151d01f2",
    "migrations/versions/0006_wrapped_words.py": "2955cd9c62840c9a",
    "migrations/versions/0007_gold_trees_and_more_changes.py": "8f6062bcae468413",
    "migrations/versions/0008_commits_and_edits.py": "8870002f9af8813f",
    "migrations/versions/0009_known_lines_and_same_inputs.py": "ccea13364899dc4d",
    "tests/compatibility/0.3.0.zip": "a6dd2142a7696adb",
    "tests/compatibility/0.3.0.json.gz": "857e4183104312bd",
    "tests/compatibility/released/0.3.0.database.gz": "3fe4c75d815c8b17",
    "tests/compatibility/released/0.3.0.surface.gz": "e6d3317e038cd228",
    "migrations/versions/0010_places_in_files.py": "b2f2aaf62a90c068",
    "migrations/versions/0011_one_order_of_builds.py": "447f55e47fdbe61b",
    "migrations/versions/0012_places_and_trials.py": "b96f51c2b5e29626",
    "migrations/versions/0013_decided_entries.py": "ea1452c25760c78d",
    "migrations/versions/0014_long_histories.py": "0fafcefc6bc84916",
    "tests/compatibility/0.4.0.zip": "053e5814e0b14e14",
    "tests/compatibility/0.4.0.json.gz": "79ed5244a4d250bc",
    "tests/compatibility/released/0.4.0.database.gz": "cba207e6d2480b71",
    "tests/compatibility/released/0.4.0.surface.gz": "fb179390cafd9c59",
}
FIRST = unpacked(RELEASED / "0.1.0.surface.gz")


def test_what_was_released_is_untouched():
    assert {name: sha256((ROOT / name).read_bytes()).hexdigest()[:16] for name in FROZEN} == FROZEN
    kept = [*RELEASED.iterdir(), *HERE.glob("*.zip"), *HERE.glob("*.json.gz")]
    assert {str(path.relative_to(ROOT)) for path in kept} <= set(FROZEN)


@pytest.mark.parametrize(
    "frozen", sorted(RELEASED.glob("*.surface.gz")), ids=lambda p: p.name[:-11]
)
def test_today_offers_all_that_a_release_did(frozen):
    old = unpacked(frozen)
    assert list(breaks(old, surface(old["python"]))) == []


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (("api", "get /api/v1/runs/{run_id}"), None),
        (("api", "get /api/v1/runs/{run_id}/suspects", "parameters"), []),
        (("api", "Suspect", "properties", "score"), None),
        (("api", "Suspect", "properties", "score", "type"), "string"),
        (("api", "Suspect", "required"), ["form"]),
        (("api", "AnalysisSettings", "required"), ["unit"]),
        (("api", "AnalysisSettings", "properties", "max_n", "maximum"), 4),
        (("api", "AnalysisSettings", "properties", "max_n", "default"), 2),
        (("api", "Role", "enum"), ["read"]),
        (("commands", "parsemine gate"), None),
        (("commands", "parsemine gate", "takes", "--junit"), None),
        (("commands", "parsemine gate", "needs"), ["run", "--junit"]),
        (("exits", "GATE_FAILED"), 1),
        (("settings", "home"), None),
        (("python", "parsemine.runs.schemas", "Build"), None),
        (("python", "parsemine.client", "Client", "members", "compare", "order"), ["self"]),
    ],
)
def test_a_break_is_noticed(place, value):
    changed = copy.deepcopy(FIRST)
    holder = reduce(dict.get, place[:-1], changed)
    if value is None:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    assert place[1] in next(breaks(FIRST, changed))


def test_an_addition_is_no_break():
    more = copy.deepcopy(FIRST)
    more["api"]["Suspect"]["properties"]["colour"] = {"type": "string"}
    more["api"]["Suspect"]["required"].append("colour")
    more["api"]["AnalysisSettings"]["properties"]["max_n"]["maximum"] = 6
    assert list(breaks(FIRST, more)) == []


@pytest.mark.parametrize("path", [path for path in FIRST["python"] if path.count(".") == 2])
def test_an_old_path_gives_the_same_objects(path):
    _, feature, _ = path.split(".")
    old, new = import_module(path), import_module(f"parsemine.schemas.{feature}")
    assert old is new is import_module(f"parsemine.{feature}").schemas
    assert new.__spec__.name == f"parsemine.schemas.{feature}"
    name = next(iter(FIRST["python"][path]))
    assert pickle.loads(f"c{path}\n{name}\n.".encode()) is getattr(new, name)
