import datetime

import pytest

from schizogui.analyses.table import Row
from schizogui.base.errors import InputError
from schizogui.people.dates import date_in, may_hold_a_date, parse_date
from schizogui.people.privacy import holds_dates
from schizogui.people.visit_order import common_visits
from tests.drops import plan_of, told, tree

FORMS = (
    "28.03.2024", "28.3.24", "28. 3. 2024", "2024-03-28", "2024/3/28", "28/03/2024", "3/28/24",
    "28-03-2024", "28 March 2024", "March 28th, 2024", "28-Mar-24", "28MAR2024", "28. März 2024",
    "28 марта 2024", "28 de marzo de 2024", "2024年3月28日", "20240328", "28032024", "45379",
    "45379.0", "2024-03-28T09:15:00", "2024-03-28 00:00:00", "28.03.2024 10:30", "ses-20240328",
    "V2 28.03.2024", "visit 2 28 03 2024", "Thu 28 Mar 2024", "2024-Mar-28", "28_03_2024",
)  # fmt: skip


@pytest.mark.parametrize("text", FORMS)
def test_a_date_is_read_in_any_usual_form(text):
    assert parse_date(text) == datetime.date(2024, 3, 28)


@pytest.mark.parametrize("text", ["week 12", "V1", "ses-01", "baseline", "3", "day 365", "month 6"])
def test_a_visits_name_is_no_date(text):
    assert date_in(text) is None
    assert not may_hold_a_date(text)


@pytest.mark.parametrize("text", ["31.02.2024", "28.03.", "March 2024", "28 Mar", "spring 2024"])
def test_a_part_of_a_date_is_no_day_but_is_still_hidden(text):
    assert may_hold_a_date(text)
    with pytest.raises(InputError, match="is not a date"):
        parse_date(text)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("03/04/2024", "could be 3 Apr 2024 or 4 Mar 2024"),
        ("28.03.2999", "in the future"),
        ("01.01.1985", "not known"),
    ],
)
def test_a_doubtful_date_is_refused(text, why):
    with pytest.raises(InputError, match=why):
        parse_date(text)
    assert parse_date(" ") is None


def test_people_with_dates_of_their_own_share_first_and_second_visits():
    typed = [("a", "10.06.2024"), ("a", "28.03.2024"), ("b", "29.04.2024"), ("b", "02.07.2024")]
    rows = [Row("", person=person, visit=visit) for person, visit in typed]
    first, second = "1st visit", "2nd visit"
    assert common_visits(rows) == ([second, first, first, second], [first, second])
    assert common_visits(rows[:2])[1] == ["28.03.2024", "10.06.2024"]


def test_dates_order_visits_whose_names_do_not():
    rows = [Row("", person="a", visit=v, visit_number=n) for n, v in ((1, "ward"), (2, "clinic"))]
    assert common_visits(rows)[1] == ["ward", "clinic"]


@pytest.mark.parametrize("heading", ["EEG date", "Date of recording", "acq_time", "Datum"])
def test_a_table_gives_the_day_of_recording_and_never_that_of_birth(tmp_path, heading):
    year = datetime.date.today().year - 1
    table = f"id,born,{heading}\ns1,1990-05-06,3/28/{year}\ns2,1991-07-08,4/5/{year}\n"
    plan = plan_of(tree(tmp_path, "s1.edf", "s2.edf", participants_csv=table))
    assert told(plan, tmp_path, "listed_date") == {"s1": f"{year}-03-28", "s2": f"{year}-04-05"}
    assert "1990" not in repr(plan.entries).replace(str(tmp_path), "")


@pytest.mark.parametrize("heading", ["date", "date of birth", "admission date"])
def test_other_dates_are_not_taken_for_the_recordings(tmp_path, heading):
    plan = plan_of(tree(tmp_path, "s1.edf", participants_csv=f"id,{heading}\ns1,1990-05-06\n"))
    assert [(entry.listed_date, entry.clinical) for entry in plan.entries] == [("", {})]


def test_a_persons_one_date_is_not_given_to_both_visits(tmp_path):
    tree(tmp_path, "s1_pre.edf", "s1_post.edf", participants_csv="id,EEG date\ns1,2024-03-28\n")
    assert [entry.listed_date for entry in plan_of(tmp_path).entries] == ["", ""]


def test_scores_and_codes_are_not_taken_for_dates():
    assert not holds_dates("panss", [61.0, 88.0])
    assert not holds_dates("icd", ["F20.01", "F25.1"])
    assert not holds_dates("income", [45000.0, 52500.0])
    assert holds_dates("seen", [45379.0, 45453.0])
    assert holds_dates("seen", [20240328.0, 1062024.0])


def test_dated_folders_within_a_persons_are_visits(tmp_path):
    paths = ["p01/28.03.2024/rest", "p01/10.06.2024/rest", "p02/2024-04-02/rest"]
    plan = plan_of(tree(tmp_path, *(f"{path}.edf" for path in paths)))
    assert told(plan, tmp_path, "visit") == {path: path.split("/")[1] for path in paths}
    assert "of 2 people" in plan.summary()
