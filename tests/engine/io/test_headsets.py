"""Text exports as makers and programs write them, rebuilt around a simulated signal."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schizogui.base.errors import InputError
from schizogui.electrodes.sites import TEN_TWENTY
from schizogui.io.discovery.discover import discover
from schizogui.io.reading import read_recording
from schizogui.io.recording import ReadOptions
from schizogui.people.finding import look_through
from tests.support import eeg, read_or_refused
from tests.text_styles import STYLES, save

RATE, N = 250, 2000
SIGNAL = eeg(0, 8, RATE).round(2)
ROWS, TIME = np.arange(N), np.arange(N) / RATE
UNIX = 1_700_000_000 + TIME
RNG = np.random.default_rng(0)
MOTION = (RNG.normal(0, 0.003, (3, N)) + np.array([[0], [0], [1]])).round(3)
EMOTIV = ["AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4"]


def table(columns, names=None, above="", separator=","):
    frame = pd.DataFrame({n: pd.Series(own, index=ROWS) for n, own in enumerate(columns)})
    lines = frame.to_csv(header=False, index=False, sep=separator[0], lineterminator="\n")
    return (
        above
        + (separator.join(names) + "\n" if names else "")
        + lines.replace(separator[0], separator)
    )


def of_day(seconds):
    return [f"10:15:{own:06.3f}" for own in seconds]


def sparse(values, every):
    return np.where(ROWS % every, np.nan, values)


def mind_monitor():
    sites = ["TP9", "AF7", "AF8", "TP10"]
    names = ["TimeStamp", *(f"Alpha_{s}" for s in sites), *(f"RAW_{s}" for s in sites), "Elements"]
    stamps = [f"2024-01-05 {own}" for own in of_day(TIME)]
    lines = table([stamps, *(SIGNAL[4:8] / 9), *SIGNAL[:4], ""], names).split("\n")
    for at in (1500, 300):
        lines.insert(at, stamps[at - 1] + "," * 9 + "/muse/elements/blink")
    return "\n".join(lines)


OLD_OPENBCI = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"
# The text, and how many of the signal's first rows it holds.
EXPORTS = {
    "openbci 4": (
        table([ROWS % 256, *SIGNAL[:8], *MOTION, of_day(TIME)], None, OLD_OPENBCI, ", "),
        8,
    ),
    "openbci with decimal commas": (
        OLD_OPENBCI + table([ROWS % 256, *SIGNAL[:8], *MOTION], None, "", ", ").replace(".", ","),
        8,
    ),
    "brainflow": (
        table(
            [
                ROWS % 256,
                *SIGNAL[:8],
                *MOTION,
                192,
                *RNG.integers(256, size=(6, N)),
                0,
                0,
                0,
                UNIX,
                0,
            ],
            separator="\t",
        ),
        8,
    ),
    "unicorn without headings": (
        table([*SIGNAL[:8], *MOTION, *RNG.normal(0, 2, (3, N)), 66.7, ROWS + 308_202, 1, UNIX]),
        8,
    ),
    "unicorn": (
        table(
            [(1000 * UNIX).round(), *SIGNAL[:8], *MOTION, 66.7, ROWS, 1],
            [
                *("Timestamp", *(f"EEG {n}" for n in range(1, 9))),
                *(*(f"Accelerometer {own}" for own in "XYZ"), "Battery Level", "Counter"),
                "Validation Indicator",
            ],
        ),
        8,
    ),
    "emotiv pro": (
        table(
            [
                UNIX,
                UNIX + 0.01,
                ROWS % 128,
                *SIGNAL[:14],
                4,
                100,
                sparse(MOTION[0], 4),
                sparse(3, 16),
            ],
            [
                *("Timestamp", "OriginalTimestamp", "EEG.Counter", *(f"EEG.{s}" for s in EMOTIV)),
                *("CQ.AF3", "EQ.OVERALL", "MOT.AccX", "POW.AF3.BetaL"),
            ],
            "title:rest, start timestamp:1700000000.0, sampling rate:eeg_250;mot_64;pow_8\n",
        ),
        14,
    ),
    "emotiv testbench": (
        table(
            [ROWS % 129, 0, *SIGNAL[:14], 1650 + ROWS % 7, 0],
            above=f"sampling:250, labels:COUNTER INTERPOLATED {' '.join(EMOTIV)} GYROX MARKER\n",
        ),
        14,
    ),
    "mind monitor": (mind_monitor(), 4),
    "openvibe": (
        table(
            [TIME, ROWS // 32, *SIGNAL[:3], "", ""],
            ["Time:250Hz", "Epoch", "O1", "O2", "Cz", "Event Id", "Event Date"],
        ),
        3,
    ),
    "dsi streamer": (
        table(
            [TIME, *SIGNAL[:3], 0, 0.0012],
            ["Time", "P3", "C3", "F3", "Trigger", "Time_Offset"],
            "# Mains_Frequency_(Hz) =,60\n# Sample_Frequency_(Hz) =,250\n# Filter_Delay =,53.3\n",
        ),
        3,
    ),
    "nihon kohden m00": (
        table(
            SIGNAL[:3],
            ["Fp1-A1", "F3-A1", "C3-A1"],
            "TimePoints=2000 Channels=3 SamplingInterval[ms]=4.000 Bins/uV=1.000\n",
            " ",
        ),
        3,
    ),
    "spaces in headings": (
        table([TIME, *SIGNAL[:2]], ["Time (s)", "EEG O1", "EEG O2"], "", " "),
        2,
    ),
    "savetxt": (table([TIME, *SIGNAL[:2]], ["# time", "O1", "O2"], "", " "), 2),
    "data frame": (pd.DataFrame(np.vstack([TIME, SIGNAL]).T).to_csv(), 19),
    "r": (table([ROWS + 1, TIME, *SIGNAL[:2]], ["time", "O1", "O2"], "", " "), 2),
    "with a person and a state": (
        table(
            ["p1", "rest", 1000 * TIME, *SIGNAL[:3]],
            ["subject", "condition", "t", "O1", "O2", "Cz"],
        ),
        3,
    ),
    "unknown names": (
        table(
            [TIME, *SIGNAL[:4], ROWS // 700, np.repeat(RNG.normal(size=N // 25), 25)],
            ["time", "a", "b", "c", "d", "grade", "focus"],
        ),
        4,
    ),
    "neuroscan": (
        table(
            SIGNAL[:3],
            above="[Rate]\t250.0\n[Electrode Labels]\n[ O1]\t[ O2]\t[ Cz]\n[Electrode XUnits]\n"
            "[Default]\t[Default]\t[Default]\n[Continuous Data]\n",
            separator="\t",
        ),
        3,
    ),
    "physionet": (
        table(
            [[f"'0:{own:06.3f}'" for own in TIME], *SIGNAL[:3]],
            above="'Elapsed time','O1..','O2..','Cz..'\n'hh:mm:ss.mmm','uV','uV','uV'\n",
        ),
        3,
    ),
    "numbers for headings": (table([TIME, *SIGNAL[:8]], ["time", *map(str, range(1, 9))]), 8),
    "a column for the rate": (table([*SIGNAL[:2], RATE], ["O1", "O2", "Sampling Rate"]), 2),
    "motion first": (table([TIME, *MOTION, *SIGNAL[:8]]), 8),
    "rows from a data frame": (pd.DataFrame(np.vstack([TIME, SIGNAL])).to_csv(), 19),
}


def electrodes(path, **options):
    recording = read_recording(path, ReadOptions(**options))
    return recording.header, recording.read(0, 10**6)[recording.header.rows("eeg")]


@pytest.mark.parametrize("maker", EXPORTS)
def test_an_export_gives_its_eeg_and_nothing_else(tmp_path, maker):
    content, count = EXPORTS[maker]
    (tmp_path / "a.csv").write_text(content)
    header, data = electrodes(tmp_path / "a.csv")
    assert (header.sfreq, header.breaks) == (RATE, ())
    np.testing.assert_allclose(data, SIGNAL[:count])
    assert not [
        flag
        for flag in header.flags
        if flag.severity == "caution" and flag.code != "unplaced-channels"
    ]
    assert [entry.path.name for entry in look_through([tmp_path]).recordings] == ["a.csv"]


@pytest.mark.parametrize("has_info", [False, True])
@pytest.mark.parametrize("motion", [[], list((9800 * MOTION).round())])
def test_neuroelectrics(tmp_path, has_info, motion):
    columns = [*(1000 * SIGNAL[:8]).round(), *motion, 0, (1000 * UNIX).round()]
    (tmp_path / "a.easy").write_text(table(columns, separator="\t"))
    sites = "".join(f"\tChannel {n}: {site}\n" for n, site in enumerate(TEN_TWENTY[:8], 1))
    if has_info:
        (tmp_path / "a.info").write_text(
            f"EEG sampling rate: 250 Samples/second\nEEG montage:\n{sites}"
        )
    header, data = electrodes(tmp_path / "a.easy")
    np.testing.assert_allclose(data, SIGNAL[:8])
    assert (header.sfreq, header.channels[0].name) == (RATE, "Fp1" if has_info else "Channel 1")
    assert list(discover(tmp_path.iterdir()).recordings) == [tmp_path / "a.easy"]


@given(STYLES, st.booleans(), st.sampled_from([200, N]), st.booleans())
def test_channels_in_rows(tmp_path, style, has_names, length, has_clock):
    rows = [["Time", *(1000 * TIME[:length]).tolist()]] * has_clock
    rows += [
        [site, *own[:length].tolist()] for site, own in zip(TEN_TWENTY[:5], SIGNAL, strict=False)
    ]
    path = save(tmp_path / "a.txt", [row[not has_names :] for row in rows], style)
    header, data = electrodes(path, sfreq=None if has_names and has_clock else RATE)
    assert header.sfreq == RATE
    np.testing.assert_allclose(data, SIGNAL[:5, :length])


@pytest.mark.parametrize("cell", ["#VALUE!", "#DIV/0!", "#N/A", "ERR", "", "inf", "1.2.3"])
@pytest.mark.parametrize("column", [0, 1, 3])
def test_one_error_cell_and_an_empty_column(tmp_path, cell, column):
    lines = table([TIME, *SIGNAL[-3:], ""], ["Time", "P8", "O1", "O2", "Cz"]).split("\n")
    cells = lines[101].split(",")
    lines[101] = ",".join([*cells[:column], cell, *cells[column + 1 :]])
    (tmp_path / "a.csv").write_text("\n".join(lines))
    header, data = electrodes(tmp_path / "a.csv")
    np.testing.assert_allclose(np.delete(data, 100, 1), np.delete(SIGNAL[-3:], 100, 1))
    np.testing.assert_allclose(data[:, 100], SIGNAL[-3:, 100], atol=5)
    codes = {flag.code for flag in header.flags}
    assert ("empty-columns" in codes, "values-filled" in codes) == (True, column > 0)


def test_a_dead_input_stays_among_the_electrodes_and_a_cut_line_goes(tmp_path):
    signal = SIGNAL[:8] * (np.arange(8) != 3)[:, None]
    (tmp_path / "a.txt").write_text(table([*signal, ROWS // 900])[:-12])
    np.testing.assert_allclose(electrodes(tmp_path / "a.txt", sfreq=RATE)[1], signal[:, :-1])


def test_exports_under_one_another_and_trials_are_apart(tmp_path):
    (tmp_path / "a.csv").write_text(table(SIGNAL[:2], ["O1", "O2"]) * 2)
    assert electrodes(tmp_path / "a.csv", sfreq=RATE)[0].breaks == (N,)
    (tmp_path / "a.csv").write_text(table([ROWS // 1000, *SIGNAL[:2]], ["trial", "O1", "O2"]))
    assert electrodes(tmp_path / "a.csv", sfreq=RATE)[0].breaks == (1000,)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            table([TIME, SIGNAL[0], np.where(ROWS < 900, "p1", "p2")], ["time", "O1", "ID"]),
            "2 people",
        ),
        (
            table([TIME, np.where(ROWS % 2, "O1", "O2"), SIGNAL[0]], ["time", "channel", "value"]),
            "each channel",
        ),
        (pd.DataFrame(SIGNAL).to_csv()[:-900], "cut short"),
    ],
    ids=["people", "long form", "cut rows"],
)
def test_what_is_not_one_recording_is_refused(tmp_path, content, cause):
    (tmp_path / "a.csv").write_text(content)
    with pytest.raises(InputError, match=cause):
        electrodes(tmp_path / "a.csv", sfreq=RATE)


@settings(max_examples=300)
@given(
    st.sampled_from(sorted(EXPORTS)),
    st.integers(0, 9000),
    st.lists(st.tuples(st.floats(0, 1), st.text('019.,;:-e#%"\t\n aO', max_size=14)), max_size=3),
    st.sampled_from(["a.csv", "a.easy"]),
    st.sampled_from([None, RATE]),
)
def test_any_damage_is_read_or_refused(tmp_path, maker, length, damage, name, sfreq):
    content = EXPORTS[maker][0][:length]
    for place, junk in damage:
        at = int(place**3 * len(content))
        content = content[:at] + junk + content[at + 3 :]
    (tmp_path / name).write_text(content)
    read_or_refused(tmp_path / name, sfreq=sfreq)
