"""From the words and forms of marks to blocks."""

import pytest

from schizogui.io.annotations.blocks import bad_spans, blocks_of, events_of
from schizogui.io.annotations.events import Mark, meanings_from
from schizogui.io.annotations.vocabulary import decoded, is_rest_task, sense_of

WORDINGS = {
    "eyes-closed": "Eyes Closed|EC|eyes_closed|EYESCLOSED|eyec|Eye closure|Close eyes|closed|EC2"
    "|instructed_toCloseEyes|Eyes Closed: Every 500 ms|Comment/Eyes closed|restEC|resteyesc|E/C"
    "|Idling EEG (eyes closed)|EC start|rest closed|awake, eyes closed|Augen zu|Augen geschlossen"
    "|Lidschluss|Yeux fermés|YF|Fermeture des yeux|Ojos cerrados|Occhi chiusi|Olhos fechados"
    "|Ogen dicht|Oczy zamknięte|Oči zavřené|Szem csukva|Gözler kapalı|Silmät kiinni|Blundar"
    "|Lukkede øjne|Глаза закрыты|Закрывание глаз|ГЗ|Очі заплющені|Μάτια κλειστά|閉眼|闭眼|눈 감음",
    "eyes-open": "Eyes Open|EO|eyeo|Eye opening|eyes opened|instructed_toOpenEyes|restEO|open"
    "|Augen auf|Augen offen|Yeux ouverts|YO|Ojos abiertos|Occhi aperti|Olhos abertos|Ogen open"
    "|Oczy otwarte|Gözler açık|Silmät auki|Глаза открыты|ОГ|開眼|睁眼|눈 뜸",
    "hyperventilation": "Hyperventilation|HV|HV Start|Start HV|HVT 01:30|HV(Begin)|HV 2 min|HV1"
    "|HV - Dur: 178 sec. - On|Overbreathing|Hyperpnée|HPN|Hiperventilación|Iperpnea|Hiperwentylacja"
    "|Гипервентиляция|ГВ 1 мин|過呼吸|过度换气|HV eyes closed",
    "recovery": "Post HV|POST HV 00:30|post-hyperventilation|PostHV|HV recovery|nach HV|Après HPN"
    "|После гипервентиляции|Recovery|過呼吸後",
    "photic": "Photic 6 Hz|Photic On - 3.0 Hz|PHOTO 10Hz|IPS|SLI 18Hz|Fotostimulation|Flash|15 Hz"
    "|Strobe|Fotoestimulación|Фотостимуляция 5 Гц|ФС|光刺激|PS 12",
    "sleep": "Drowsy|Sleep stage 2|Sleep stage R|asleep|Stage N1|Somnolence|Schläfrig|Сон|入眠",
    "task": "Task|oddball|mental arithmetic|2-back|Kopfrechnen Beginn|EC task|eyes open/closed",
    "rest": "Rest|resting_start|Baseline|Ruhe|Фоновая запись|Post photic",
    "bad": "BAD_drowsy|BAD|bad blink|Artifact|Artefakt|Movement|swallowing|Impedance Check"
    "|Артефакт",
    "join": "boundary|BAD boundary|EDGE boundary|New Segment/|BAD_ACQ_SKIP|Recording Resumed"
    "|Paused",
    "other": "T0|S 10|Lights off|A1+A2 OFF|No HV|HV not performed|pre HV|sleep deprived|Drowsy?|ECG"
    "|Eye movement|eye blink|Spike|New Montage - Montage 002|door closed|square|Keine Fotostim"
    "|EOG|Start Recording|Badura|Ruchel|Mr Flashman|Dr Schlafmann|Sync On|Restart",
}
ENDS = {
    "eyes-closed": "EC end|eyes_closed_stop|Augen zu beendet|End of eyes closed",
    "hyperventilation": "HV End|HV - Off|Stop HV|HV(End)|HV Ende|Fin HPN|Конец ГВ|過呼吸終了|HVEND",
    "photic": "Photic Off|PHOTO OFF|IPS end|Fine SLI",
    "sleep": "Awake|Sleep stage W|wach",
}


@pytest.mark.parametrize("ends", [False, True])
def test_wordings(ends):
    table = ENDS if ends else WORDINGS
    expected = {text: (kind, ends) for kind, texts in table.items() for text in texts.split("|")}
    assert {text: sense_of(text)[:2] for text in expected} == expected


@pytest.mark.parametrize(
    ("texts", "encoding"),
    [(["ГЗ", "ГО"], "cp1251"), (["閉眼"], "cp932"), (["Yeux fermés"], "cp1252"), (["闭眼"], "gbk")],
)
def test_code_pages_are_told_by_known_words(texts, encoding):
    assert decoded([text.encode(encoding) for text in texts]) == texts


def test_rest_tasks():
    names = "rest Rest1 restingstate RestingState restEC eyesclosed EO rsEEG prerest Resting_eyes"
    others = "oddball forest interest restraint nback noise sleep MMN"
    assert [name for name in f"{names} {others}".split() if is_rest_task(name)] == names.split()


def blocks(*marks, meanings=None):
    """Marks are (start, text) or (start, length, text), in a recording of 1,000 s."""
    marks = [Mark(mark[0], mark[1] if len(mark) == 3 else 0, mark[-1]) for mark in marks]
    found = blocks_of(events_of(marks, meanings_from(meanings or {})), 1000)
    return [(start, stop, state.removeprefix("eyes-")[:6]) for start, stop, state in found]


def test_spans_pairs_and_points_agree():
    expected = [(100, 300, "closed"), (300, 1000, "open")]
    assert blocks((100, 200, "EC"), (300, 700, "EO")) == expected
    assert blocks((300, "EO"), (100, "EC")) == expected
    assert blocks((100, 0.1, "EC"), (300, 0.1, "EO")) == expected
    assert blocks((100, 3, "EC"), (300, 3, "EO")) == expected
    assert blocks((100, "EC start"), (300, "EO start"), (300, "EC end")) == expected


def test_a_closed_block_ends_with_its_end_mark():
    assert blocks((10, "EC start"), (70, "EC end")) == [(10, 70, "closed")]
    assert blocks((0, "rest start"), (10, "EC"), (70, "rest end"))[-1] == (10, 70, "closed")


def test_a_span_interrupts_a_state_that_holds():
    assert blocks((0, "EC"), (100, 10, "EO")) == [
        (0, 100, "closed"),
        (100, 110, "open"),
        (110, 1000, "closed"),
    ]


def test_closing_the_eyes_does_not_end_a_procedure_that_has_an_end():
    marks = [(0, "EC"), (100, "HV start"), (110, "EC"), (160, "HV 1 min"), (280, "HV end")]
    assert blocks(*marks) == [
        (0, 100, "closed"),
        (100, 280, "hyperv"),
        (280, 340, "recove"),
        (340, 1000, "closed"),
    ]


def test_a_procedure_without_an_end_holds_until_the_next_state():
    marks = [(0, "EC"), (100, "HV"), (150, "cough"), (280, "Post HV"), (400, "EC")]
    assert blocks(*marks)[1:] == [(100, 280, "hyperv"), (280, 400, "recove"), (400, 1000, "closed")]
    assert blocks((0, "EC"), (500, "Drowsy"), (700, "Awake"))[1] == (500, 700, "sleep")
    assert blocks((0, "EC"), (500, "HV end"))[1] == (320, 500, "hyperv")


def test_a_marked_recovery_stands_unless_it_is_implausibly_short():
    marks = [(0, "EC"), (100, 180, "HV"), (290, "Post HV")]
    assert blocks(*marks, (310, "EC"))[2] == (280, 310, "recove")
    assert blocks(*marks, (293, "EC"))[2] == (280, 340, "recove")


def test_the_pauses_between_trains_of_flashes_are_no_rest():
    trains = [(100 + 20 * n, 10, f"Photic {3 * n + 3} Hz") for n in range(4)]
    assert blocks((0, "EC"), *trains)[1:] == [(100, 170, "photic"), (170, 1000, "closed")]


def test_the_users_meanings_come_first_and_fit_any_spelling_of_a_trigger():
    meanings = {"10": "eyes closed", "S 11": "end", "HV": "other"}
    marks = [(5, "Stimulus/S 10"), (20, "HV"), (30, "R 11"), (65, "11")]
    assert blocks(*marks, meanings=meanings) == [(5, 65, "closed")]


def test_bad_marks_as_spans_pairs_and_points():
    marks = [Mark(5, 2, "BAD"), Mark(20, 0, "Artifact start"), Mark(30, 0, "Artifact end")]
    found = bad_spans(events_of([*marks, Mark(50, 0, "cough", ("O1",))], {}))
    assert found == [(5, 7, ()), (20, 30, ()), (49, 51, ("O1",))]
