import json

import pytest

from schizogui.analyses.signatures import present_versions
from tests.pins import CASES, CLEANINGS, PINS, measured

PINNED = json.loads(PINS.read_bytes())


@pytest.mark.parametrize("case", CASES)
def test_numbers_change_only_with_a_version(case):
    versions, numbers = measured(case)
    assert PINNED.get(case, {}).get("versions") == versions, "Run python -m tests.pins"
    # Single-precision ICA ends a little elsewhere on another processor.
    tolerance = 5e-3 if case in CLEANINGS else 5e-4
    pinned = {
        name: pytest.approx(values, rel=tolerance, abs=1e-6)
        for name, values in PINNED[case]["numbers"].items()
    }
    assert numbers == pinned, "The numbers have changed. Raise the method's version."


def test_every_method_is_pinned():
    named = {entry.split()[0] for pin in PINNED.values() for entry in pin["versions"].split(", ")}
    assert named == set(present_versions())
