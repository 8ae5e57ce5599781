"""Build the bundled reference group from the healthy people of three cohorts, and test it.

    python installer/build_reference.py COHORTS [STUDIES]

Each cohort is analysed with the default settings, in STUDIES if that is given.
"""

import sys
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

import schizogui
from schizogui.analyses.result import GLOBAL
from schizogui.analyses.settings import Settings
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.stats.reference_group import ReferenceGroup
from schizogui.study.normative.controls import Controls, group_of
from schizogui.study.normative.deviations import USUAL_Z, Deviations, against, deviations_of
from schizogui.study.normative.profile import Profile
from schizogui.study.store.snapshot import Snapshot

OUTPUT = Path(__file__).parents[1] / "resources" / "bundled_reference.json"
COHORTS = ("moscow", "semmelweis", "kyiv")


def at_ten_twenty_sites(profile: Profile) -> Profile:
    """Only one cohort has others, which would say nothing of other sites."""
    places = (GLOBAL, *TEN_TWENTY)
    values = {key: value for key, value in profile.values.items() if key.location in places}
    return replace(profile, values=values)


def fitted(members: Sequence[Profile]) -> ReferenceGroup:
    group = group_of("Bundled reference", members, Settings())
    assert group is not None
    return group


def show(name: str, people: Sequence[Deviations]) -> None:
    passing = [
        [abs(deviation.z) > USUAL_Z for deviation in one.measures.values()] for one in people
    ]
    whole = [
        abs(deviation.z) > USUAL_Z
        for one in people
        for key, deviation in one.measures.items()
        if key.location == GLOBAL
    ]
    named = sum(bool(one.standing_out()) for one in people)
    share = np.concatenate(passing).mean()
    print(f"| {name} | {share:.1%} | {np.mean(whole):.1%} | {named} of {len(people)} |")


def main(cohorts: Path, studies: Path) -> None:
    by_site, within = {}, []
    for name in COHORTS:
        schizogui.analyze(cohorts / name, studies / name)
        snapshot = Snapshot.load(studies / name)
        controls = Controls(snapshot)
        by_site[name] = [at_ten_twenty_sites(profile) for profile in controls.profiles]
        within += [deviations_of(profile, controls) for profile in controls.profiles]
    print("| Left out | All measures | Whole-head measures | People in whom any stands out |")
    unseen = []
    for name, members in by_site.items():
        others = fitted([profile for site in by_site if site != name for profile in by_site[site]])
        found = [against(profile, others) for profile in members]
        show(name.capitalize(), found)
        unseen += found
    show("Each site in turn", unseen)
    show("Each person, against their own site", within)
    group = fitted([profile for members in by_site.values() for profile in members])
    rounded = [[float(f"{number:.5g}") for number in numbers] for numbers in group.numbers]
    group.changed(numbers=rounded).save(OUTPUT)
    print(f"{group.size} people; {group.n_with_age} aged {group.age_range}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(sys.argv[2] if sys.argv[2:] else folder))
