"""Features and quality as files, each with its provenance beside it."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from ..analyses.registry import analyses, describe_key, feature_of, is_noisy
from ..analyses.result import Key, Result
from ..analyses.table import FeatureTable
from ..base.errors import Incomplete
from ..base.files import write_atomic
from ..base.flags import cautions, codes, sentences
from ..base.text import natural_order
from ..figures.charts.spec import Cell
from ..study.store.coding import for_export, with_codes
from ..study.store.snapshot import Snapshot
from ..study.viewing.quality import cohort_quality
from .provenance import command, provenance
from .spreadsheets import csv_number, csv_text, write_csv, write_lines, write_xlsx
from .spss_names import spss_names

KEY_COLUMNS = ("analysis", "feature", "band", "location")
DETAIL_COLUMNS = ("band_low_hz", "band_high_hz", "estimator", "reference", "threshold", "partner")
_RECORDING_COLUMNS = ("group", "simulated", "used_s", "flags", "person", "visit")
_SHEET_COLUMNS = 16_000


def write_provenance(snapshot: Snapshot, export: Path, made_by: str) -> None:
    content = json.dumps(provenance(snapshot, snapshot.subjects.values(), made_by), indent=1)
    write_atomic(export.with_name(f"{export.name}.json"), content.encode())


def write_features(snapshot: Snapshot, path: Path, wide: bool = False) -> None:
    """One row a number, or with `wide` or as XLSX, one row a subject."""
    snapshot.refuse_to_overwrite(path)
    made_by = command(snapshot, "export", "--out", path.name, *(["--wide"] if wide else []))
    if path.suffix.lower() == ".xlsx":
        table = snapshot.table()
        sheets = {
            f"{name[:24]} {at // _SHEET_COLUMNS + 1}".removesuffix(" 1"): _wide(
                of_analysis.where(set(of_analysis.keys[at : at + _SHEET_COLUMNS]).__contains__)
            )
            for name in snapshot.settings.analyses
            for of_analysis in [table.where(lambda key, name=name: key.analysis == name)]  # type: ignore[misc]
            for at in range(0, len(of_analysis.keys), _SHEET_COLUMNS)
        }
        meanings = ((column_name(k), describe_key(k), *feature_of(k)[1:3]) for k in table.keys)
        write_xlsx(
            path, {**sheets, "columns": [("column", "feature", "unit", "meaning"), *meanings]}
        )
    elif wide:
        write_csv(path, _wide(snapshot.table()))
    else:
        write_lines(path, _long(snapshot))
    write_provenance(snapshot, path, made_by)


def write_quality(snapshot: Snapshot, path: Path) -> None:
    """One row a recording."""
    snapshot.refuse_to_overwrite(path)
    headings = (
        "subject", "verdict", "used_s", "rejected_s", "channels_replaced", "components_removed",
        "flags", "group", "part", "replaced_names", "excluded", "messages", "person", "visit",
        "heart_rate_bpm",
    )  # fmt: skip
    rows = [
        (
            *(row.subject.name, row.verdict or "not analysed", row.used_s, row.rejected_s),
            None if row.used_s is None else len(row.channels_replaced),
            *(row.components_removed, codes(row.flags), row.subject.group, row.part),
            *(
                " ".join(row.channels_replaced),
                row.subject.excluded,
                " | ".join(sentences(row.flags)),
            ),
            *(row.subject.person_name, row.subject.visit, row.heart_rate_bpm),
        )
        for row in sorted(cohort_quality(snapshot), key=lambda row: natural_order(row.subject.name))
    ]
    write_csv(path, [headings, *rows])


def export_quality(folder: Path, path: Path, coded: bool = False) -> None:
    write_quality(for_export(folder, coded), path)


def export_features(folder: Path, path: Path, wide: bool, coded: bool = False) -> None:
    """Writes what there is, and then raises `Incomplete` if anyone is missing from it."""
    snapshot = for_export(folder, coded)
    write_features(snapshot, path, wide)
    if missing := snapshot.lacking_results():
        raise Incomplete(path, missing)


def export_key(folder: Path, path: Path) -> None:
    """Which code stands for whom."""
    snapshot = Snapshot.load(folder)
    snapshot.refuse_to_overwrite(path)
    pairs = zip(with_codes(snapshot).subjects.values(), snapshot.subjects.values(), strict=True)
    rows = [(code.name, subject.name, code.person, subject.person_name) for code, subject in pairs]
    rows.sort(key=lambda row: natural_order(row[1]))
    write_csv(path, [("code", "subject", "person_code", "person"), *rows])


def _key_texts(key: Key) -> tuple[str, str, str]:
    """The three parts of a long line that follow from its key alone."""
    edges = analyses()[key.analysis].bands.get(key.band, (None, None))
    details = csv_text([feature_of(key).unit, *edges, *key[4:]])
    return csv_text(key[:4]), details, str(int(is_noisy(key)))


def _long(snapshot: Snapshot) -> Iterator[str]:
    """A cohort has millions of lines, so what they share is written out once."""
    value_columns = ("subject", *KEY_COLUMNS, "value", "unit", *DETAIL_COLUMNS)
    yield csv_text([*value_columns, *_RECORDING_COLUMNS, "margin", "noisy"])
    key_texts = cache(_key_texts)
    for subject in sorted(snapshot.subjects.values(), key=lambda s: natural_order(s.name)):
        simulated = "simulated" if subject.summary and subject.summary.header.simulated else ""
        row, who = snapshot.row(subject), csv_text([subject.name])
        for name in snapshot.settings.analyses:
            result = snapshot.result(subject, name, arrays=False) or Result()
            basis = (result.facts.get("used_s"), codes(cautions(row.flags_on([name]))))
            about = csv_text([subject.group, simulated, *basis, row.person, row.visit])
            for key, value in result.features.items():
                what, details, noisy = key_texts(key)
                margin = csv_number(result.margins.get(key))
                yield f"{who},{what},{csv_number(value)},{details},{about},{margin},{noisy}"


def column_name(key: Key) -> str:
    """A name that SPSS accepts."""
    reference = key.reference.removeprefix("as-")
    parts = (key.analysis[:5], *key[1:5], reference, *key[6:])
    return re.sub(r"\W+", "_", "_".join(filter(None, parts)))


def _wide(table: FeatureTable) -> Iterator[Sequence[Cell]]:
    clinical = list(dict.fromkeys(name for row in table.rows for name in row.clinical))
    first, last = ("subject", "group", "person", "site", "simulated"), ("flags", "visit")
    features = list(map(column_name, table.keys))
    # The user's own columns keep their names, and a newer one of ours gives way.
    extra = spss_names([*clinical, *last], [*first, *features])
    yield (*first, *extra[: len(clinical)], *features, *extra[len(clinical) :])
    held = list(dict.fromkeys(key.analysis for key in table.keys))
    lines = zip(table.rows, table.values, strict=True)
    for row, values in sorted(lines, key=lambda line: natural_order(line[0].name)):
        about = (row.name, row.group, row.person, row.site, int(row.simulated))
        yield (
            *about,
            *map(row.clinical.get, clinical),
            *values.tolist(),
            codes(cautions(row.flags_on(held))),
            row.visit,
        )
