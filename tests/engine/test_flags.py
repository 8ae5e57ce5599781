import re
from pathlib import Path

from schizogui.base.flags import caution, grouped_lines, note

ROOT = Path(__file__).parents[2]


def test_flags_are_grouped_by_code_with_the_gravest_first():
    gaps = note("gaps", "It has a gap.")
    short = [caution("short", f"It lasts {n} s.", "Record more.") for n in range(5)]
    flags = {f"s{n}": [gaps, short[n]] for n in range(5)}
    assert grouped_lines(flags) == [
        "Caution [short]",
        *(f"  s{n}: It lasts {n} s." for n in range(3)),
        "  Likewise s3 and s4.",
        "  Record more.",
        "Note [gaps]",
        "  s0, s1, s2, s3 and s4: It has a gap.",
    ]


def test_the_manual_lists_the_codes_that_are_raised():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "schizogui").rglob("*.py"))
    listed = set(re.findall(r"`([a-z0-9-]+)`", (ROOT / "docs/flags.md").read_text("utf-8")))
    raised = set(re.findall(r'\b(?:note|caution|no_result)\)?\(\s*"([a-z0-9-]+)"', source))
    assert len(raised) > 40
    assert raised <= listed
    assert [code for code in listed if f'"{code}"' not in source] == []
