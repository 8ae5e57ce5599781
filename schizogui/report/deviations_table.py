"""Every recording's z scores as a file."""

from collections.abc import Sequence
from pathlib import Path

from ..analyses.registry import feature_of, is_noisy
from ..base.errors import Incomplete, InputError
from ..base.flags import cautions, codes
from ..base.text import natural_order
from ..figures.charts.spec import Cell
from ..study.normative.controls import Controls
from ..study.normative.deviations import deviations_of
from ..study.normative.profile import profile_of
from ..study.store.coding import for_export
from .provenance import command
from .spreadsheets import write_csv, write_xlsx
from .tables import KEY_COLUMNS, write_provenance

_HEADINGS = (
    "subject", *KEY_COLUMNS, "value", "z", "reference", "reference_n", "usual_low", "usual_high",
    "margin", "unit", "partner", "noisy", "stands_out", "flags", "simulated",
)  # fmt: skip


def export_deviations(folder: Path, path: Path, coded: bool = False) -> None:
    """Writes what there is, and then raises `Incomplete` if anyone is missing from it."""
    snapshot = for_export(folder, coded)
    snapshot.refuse_to_overwrite(path)
    controls, missing = Controls(snapshot), snapshot.lacking_results()
    rows: list[Sequence[Cell]] = []
    for subject in sorted(snapshot.subjects.values(), key=lambda s: natural_order(s.name)):
        profile = profile_of(snapshot, subject)
        found = deviations_of(profile, controls)
        if found.group is None:
            missing.setdefault(subject.name, str(found.flags[0]))
            continue
        standing_out = set(found.standing_out())
        simulated = "simulated" if profile.row.simulated else ""
        for key, deviation in found.measures.items():
            flags = [*cautions(profile.row.flags_on([key.analysis])), *found.flags]
            score = (deviation.value, deviation.z, found.group.name, found.group.size)
            usual = (deviation.low, deviation.high, profile.margins.get(key), feature_of(key).unit)
            marks = (int(is_noisy(key)), int(key in standing_out), codes(flags), simulated)
            rows.append((subject.name, *key[:4], *score, *usual, key.partner, *marks))
    if not rows:
        reasons = " ".join(list(dict.fromkeys(missing.values()))[:3])
        raise InputError(f"No recording can be set against a reference group. {reasons}")
    if path.suffix.lower() == ".xlsx":
        write_xlsx(path, {"deviations": [_HEADINGS, *rows]})
    else:
        write_csv(path, [_HEADINGS, *rows])
    made_by = command(snapshot, "export", "--out", path.name, "--deviations")
    write_provenance(snapshot, path, made_by)
    if missing:
        raise Incomplete(path, missing)
