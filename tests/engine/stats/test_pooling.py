import numpy as np
import pytest

import schizogui
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.stats.comparison import compare
from schizogui.stats.finding import CompareSettings
from schizogui.study.running.group_jobs import compare_study, first_findings_of_study
from schizogui.study.store.study import Study
from tests.support import QUICK, eeg, table_of, write_edf

ALL, FEWER = tuple(TEN_TWENTY), tuple(TEN_TWENTY[3:])


def electrode_texts(comparison):
    return " ".join(flag.text for flag in comparison.flags if flag.code == "electrodes-differ")


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"site": "AB", "channels": [ALL, FEWER]}, "19 at A; 16 at B. They have 16 in"),
        ({"site": "AB", "channels": [ALL[:16], FEWER]}, "16 at A; 16 at B. They have 13 in"),
        ({"site": "ABC", "channels": [ALL, FEWER, ALL]}, "19 at A and at C; 16 at B"),
        ({"equipment": ["EDF", "BDF"], "channels": [ALL, FEWER]}, "19 in EDF; 16 in BDF"),
        ({"site": "AB", "channels": [ALL, ("E1", "E2")]}, "none in common"),
        ({"site": "AB", "channels": [ALL, ALL[::-1]]}, ""),
        ({"site": "AB", "channels": [FEWER, *[ALL] * 11]}, ""),
    ],
)
def test_unlike_electrodes_are_counted(rng, columns, expected):
    columns = {name: (list(own) * 12)[:12] for name, own in columns.items()}
    table = table_of(rng.normal(size=(12, 1)), ["HC"] * 6 + ["SZ"] * 6, **columns)
    comparison = compare(table, ("HC", "SZ"), CompareSettings(), ["linear"])
    assert expected in electrode_texts(comparison)
    assert ("electrodes-differ" in comparison.codes["rhythms"]) == bool(expected)


def test_a_study_of_two_caps_says_so_until_it_keeps_to_the_common_electrodes(tmp_path):
    for n in range(6):
        labels = ALL if n % 2 else FEWER
        path = tmp_path / "in" / ("hc" if n < 3 else "sz") / f"p{n}.edf"
        write_edf(path, np.array(eeg(n)[-len(labels) :]), labels)
    study = tmp_path / "study"
    schizogui.analyze(tmp_path / "in", study, settings=QUICK, jobs=1)
    assert "16 in common" in electrode_texts(compare_study(study, ["groups"]))
    common = QUICK | {"cleaning": QUICK.get("cleaning", {}) | {"only_sites": FEWER}}
    schizogui.analyze([], study, settings=common, jobs=1)
    assert not electrode_texts(compare_study(study, ["groups"]))


@pytest.mark.parametrize(
    ("strays", "question", "code"),
    [(4, "groups", None), (1, "linear", "site-adjusted"), (0, "linear", "site-unadjusted")],
)
def test_the_first_findings_allow_for_sites_that_go_with_the_groups(
    study_folder, strays, question, code
):
    with Study(study_folder) as study:
        subjects = list(study.snapshot.subjects.values())
        for group, sites in (("HC", "AB"), ("SZ", "BA")):
            for n, subject in enumerate(own for own in subjects if own.group == group):
                study.edit(subject.id, site=sites[n < strays])
    comparison = first_findings_of_study(study_folder)
    assert {finding.question for finding in comparison.findings} == {question}
    codes = [flag.code for flag in comparison.flags if flag.code.startswith("site-")]
    assert codes == ([code] if code else [])
