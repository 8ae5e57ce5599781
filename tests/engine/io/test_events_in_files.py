"""Each format's marks, with their lengths and the channels that they apply to."""

import json

import edfio
import mne
import numpy as np
import pybv
import pytest

from schizogui.base.errors import InputError
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.annotations.events import meanings_from
from schizogui.io.discovery.discover import discover
from schizogui.io.reading import read_recording
from schizogui.io.recording_summary import checksum
from schizogui.study.migrations.keys import checksums
from tests.support import eeg, patch, write_edf

BLOCKS = ((0, 10, "eyes-open"), (10, 30, "eyes-closed"))
NUMBERS = meanings_from({"1": "eyes-open", "2": "eyes-closed"})


def header_of(path, meanings=None):
    return read_recording(path, meanings=meanings, scan_triggers=True).header


def write_brainvision(folder, name, markers=""):
    pybv.write_brainvision(
        data=eeg() * 1e-6, sfreq=128, ch_names=list(TEN_TWENTY), fname_base=name, folder_out=folder
    )
    with (folder / f"{name}.vmrk").open("ab") as file:
        file.write(markers.encode("cp1251"))
    return folder / f"{name}.vhdr"


def test_edf(tmp_path):
    marks = [(0, None, "Augen auf"), (10, 20, "Augen zu"), (12, 2, "Artifact@@O1")]
    marks += [(20, None, "BAD boundary"), (20, None, "EDGE boundary")]
    header = header_of(
        write_edf(tmp_path / "a.edf", annotations=[edfio.EdfAnnotation(*m) for m in marks])
    )
    assert (header.blocks, header.breaks, header.marked_spans) == (BLOCKS, (2560,), ())
    assert header.marked_channels == {"O1": ((1536, 1792),)}
    assert "Augen" not in header.model_dump_json()


def test_edf_marks_keep_to_their_samples_across_a_gap(tmp_path):
    path = write_edf(tmp_path / "a.edf", annotations=[edfio.EdfAnnotation(25, None, "EC")])
    content = path.read_bytes()
    for second in range(20, 30):
        content = content.replace(b"+%d\x14" % second, b"+%d\x14" % (second + 60))
    path.write_bytes(content)
    patch(path, 192, b"EDF+D")
    assert (header_of(path).breaks, header_of(path).blocks) == ((2560,), ((25, 30, "eyes-closed"),))


def test_brainvision(tmp_path):
    markers = (
        "Mk2=Comment,ГО,1,1,0\nMk3=Stimulus,S  2,1281,1,0\n"
        "Mk4=Bad Interval,UserDefined,1537,256,18\nMk5=Bad Interval,,129,128,0\n"
        "Mk6=New Segment,,2561,1,0,20200101000000000000\n"
    )
    header = header_of(write_brainvision(tmp_path, "a", markers), NUMBERS)
    assert (header.blocks, header.breaks, header.marked_spans) == (BLOCKS, (2560,), ((128, 256),))
    assert header.marked_channels == {"O1": ((1536, 1792),)}


@pytest.mark.parametrize("name", ["a_raw.fif", "a.set"])
def test_formats_that_mne_writes(tmp_path, name):
    raw = mne.io.RawArray(
        eeg() * 1e-6,
        mne.create_info(list(TEN_TWENTY), 128, "eeg"),
        first_samp=640 * ("fif" in name),
    )
    channels = [(), (), ("O1",)] if "fif" in name else None
    raw.set_annotations(
        mne.Annotations([0, 10, 12], [10, 20, 2], ["EO", "EC", "BAD"], ch_names=channels)
    )
    raw.save(tmp_path / name) if channels else raw.export(tmp_path / name)
    header = header_of(tmp_path / name)
    assert header.blocks == BLOCKS
    assert header.marked_channels.get("O1", header.marked_spans) == ((1536, 1792),)


@pytest.mark.parametrize("held", [False, True])
def test_a_trigger_channel(tmp_path, held):
    codes = np.repeat([1.0, 2.0], [1280, 2560]) * (held | (np.arange(3840) % 1280 < 4))
    path = write_edf(tmp_path / "a.edf", np.vstack([eeg(), codes]), [*TEN_TWENTY, "Trigger"])
    assert header_of(path, NUMBERS).blocks == BLOCKS
    (flag,) = header_of(path).flags
    assert (header_of(path).blocks, flag.code, flag.severity) == ((), "unknown-marks", "caution")


@pytest.mark.parametrize("flashing", [False, True])
def test_a_photic_channel_marks_its_own_flashes(tmp_path, rng, flashing):
    pulses = rng.standard_normal(3840)
    pulses[1280:2560:16] += 500 * flashing
    path = write_edf(tmp_path / "a.edf", np.vstack([eeg(), pulses]), [*TEN_TWENTY, "PHOTIC-REF"])
    found = [(round(start), round(stop), state) for start, stop, state in header_of(path).blocks]
    assert found == [(10, 21, "photic")] * flashing


@pytest.mark.parametrize("cells", [("eyes open", "", "eyes closed"), ("1", "0", "2")])
def test_a_text_files_marker_column(tmp_path, cells):
    marks = [cells[1]] * 3840
    marks[0], marks[1280] = cells[::2]
    rows = [f"{n / 128},{a:.2f},{b:.2f},{marks[n]}" for n, (a, b) in enumerate(eeg()[-2:].T)]
    (tmp_path / "a.csv").write_text("\n".join(["time,O1,O2,Marker", *rows]))
    header = header_of(tmp_path / "a.csv", NUMBERS)
    assert (header.blocks, len(header.channels)) == (BLOCKS, 2)


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("neuroscan_cnt/scan41_short.cnt", None),
        ("brainvision/test.vhdr", mne.io.read_raw),
        ("bdf/multiple_annotation_chans.bdf", mne.io.read_raw),
        ("edf/test_reduced.edf", mne.io.read_raw),
    ],
)
def test_real_marks_lie_where_mne_finds_them(shared, name, reader):
    path = shared / "formats" / name
    expected = (
        reader(path).annotations if reader else mne.read_annotations(path, data_format="int16")
    )
    marks = [mark for mark in read_recording(path).marks if not mark.text.startswith("New Segment")]
    assert sorted(mark.start_s for mark in marks) == pytest.approx(expected.onset, abs=0.003)


def test_real_triggers_and_marker_streams(shared):
    path = shared / "formats/bdf/eeglab_test.bdf"
    events = mne.find_events(
        mne.io.read_raw(path), consecutive=True, initial_event=True, shortest_event=1, mask=0xFFFF
    )
    marks = read_recording(path, scan_triggers=True).marks
    assert [(round(mark.start_s * 256), int(mark.text)) for mark in marks] == [
        (sample, code) for sample, _, code in events.tolist()
    ]
    assert read_recording(shared / "formats/xdf/clock_resets.xdf").marks
    texts = [mark.text for mark in read_recording(shared / "formats/edf/MB0400FU.EDF").marks]
    assert texts == ["Segment: REC START ALLE EEG", "A1+A2 OFF"]


@pytest.fixture
def dataset(tmp_path):
    (tmp_path / "dataset_description.json").write_text("{}")
    return tmp_path


def bids_file(root, task="rest", **header):
    return write_edf(root / f"sub-01/ses-a/eeg/sub-01_ses-a_task-{task}_run-1_eeg.edf", **header)


def channel_table(path, bad, names=TEN_TWENTY):
    rows = [f"{name}\tEEG\t{'bad' if name == bad else 'good'}" for name in names]
    path.write_text("\n".join(["name\ttype\tstatus", *rows]))


def bad_channels(path):
    return [channel.name for channel in header_of(path).channels if channel.marked_bad]


def test_bids_events_are_inherited_and_explained_by_their_json(dataset):
    path = bids_file(dataset)
    (dataset / "task-rest_events.tsv").write_text(
        "onset\tduration\ttrial_type\tvalue\n0\tn/a\tstimulus\t1\n10\tn/a\tn/a\t2\n12\t2\tBAD_x\tn/a\n"
    )
    assert header_of(path, NUMBERS).blocks == BLOCKS
    levels = {"value": {"Levels": {"1": "Told to open the eyes", "2": "Told to close the eyes"}}}
    (dataset / "events.json").write_text(json.dumps(levels))
    assert (header_of(path).blocks, header_of(path).marked_spans) == (BLOCKS, ((1536, 1792),))
    (dataset / "task-rest_events.tsv").write_text("onset\tduration\ttrial_type\nsoon\t1\tEC\n")
    with pytest.raises(InputError, match="onset in row 2"):
        header_of(path)


def test_the_nearest_bids_table_that_fits_wins(dataset):
    path = bids_file(dataset, labels=[f"{site}." for site in TEN_TWENTY])
    channel_table(dataset / "task-rest_channels.tsv", "Cz")
    assert bad_channels(path) == ["Cz"]
    channel_table(dataset / "sub-01/sub-01_channels.tsv", "P3")
    for other in ("sub-01_ses-a_task-other", "sub-01_ses-a_task-rest_run-2"):
        channel_table(path.with_name(f"{other}_channels.tsv"), "O1")
    assert bad_channels(path) == ["P3"]


def test_a_bids_table_names_numbered_channels_or_says_that_it_does_not_fit(dataset):
    path = bids_file(dataset, labels=[f"EEG{n:03}" for n in range(19)])
    channel_table(dataset / "task-rest_channels.tsv", "P3")
    assert tuple(channel.name for channel in header_of(path).channels) == TEN_TWENTY
    assert bad_channels(path) == ["P3"]
    channel_table(dataset / "task-rest_channels.tsv", "P3", TEN_TWENTY[1:])
    assert header_of(path).flags[0].code == "sidecar-mismatch"


def test_sidecars_count_in_a_brainvision_checksum(dataset):
    path = write_brainvision(dataset / "sub-01/eeg", "sub-01_task-rest_eeg")
    sums = {checksum(path)}
    for bad in ("P3", "P4"):
        channel_table(dataset / "sub-01/sub-01_task-rest_channels.tsv", bad)
        sums.add(checksum(path))
    assert len(sums) == 3
    today, before_sidecars = checksums(path)
    assert today == checksum(path) != before_sidecars
    assert before_sidecars in sums


def test_only_rest_tasks_are_taken_unless_asked(dataset):
    files = {task: bids_file(dataset, task) for task in ("oddball", "restEC", "restEO", "t7")}
    (dataset / "task-t7_eeg.json").write_text('{"TaskName": "Resting state"}')

    def taken(*how):
        return [task for task, path in files.items() if path in discover(*how).recordings]

    assert taken([dataset]) == ["restEC", "t7"]
    assert "oddball (1) and restEO (1)" in discover([dataset]).notes[0]
    assert taken([dataset], (), "eyes-open") == ["restEO", "t7"]
    assert taken([dataset], ["Oddball"]) == taken([files["oddball"]]) == ["oddball"]
    assert taken([dataset], ["all"]) == list(files)
    assert header_of(files["oddball"]).flags[0].code == "not-rest"
    assert header_of(files["restEO"]).blocks == ((0, 30, "eyes-open"),)
