"""Tables whose columns mean more than a time: each is read rightly, or asked about and answered.

A slash between spaces stands for the end of a line. Data are written as in logs/expected.csv,
with the end of the test after a bar.
"""

import io

import pytest

from reliagrowth_kit import InputError, records
from tests.records.test_logs import short

B = "15 60 170"
POOLED = "20 80 200 320|600"


def read(record, text, **options):
    source = io.StringIO(text.replace(" / ", "\n"))
    reading = records.understand(record, source, **options)
    again = records.understand(record, io.StringIO(reading.text))
    assert (again.data, again.end, again.unit) == (reading.data, reading.end, reading.unit)
    return short(reading) + (f"|{reading.end:g}" if reading.end and "times" in record else "")


# ruff: noqa: E501
# fmt: off
TIMES = [
    ("Total test time: 500 h / Hours / 15 / 60 / 170", B + "|500"),
    ("Goal for the mean time between failures / No,Hours / 1,15 / 2,60 / 3,170", B),
    ("Failure number,Hours since previous failure / 1,15 / 2,45 / 3,110", B),
    ("Failure no.;Time between failures (h) / 1;15 / 2;45,0 / 3;110", B),
    ("Failure Number Time Between Failures / 1 15 / 2 45 / 3 110", B),
    ("FN IF FT / 1 15 15 / 2 45 60 / 3 110 170", B),
    ("No,Date,TBF / 3,2025-03-02,110 / 2,2025-01-20,45 / 1,2025-01-06,15", B),
    ("Date,TBF / 02/03/2025,110 / 20/01/2025,45 / 06/01/2025,15", B),
    ("No,Hours / 3,170 / 2,60 / 1,15", B),
    ("Date,Hours,Event / 2025-04-01,500,End / 2025-03-01,170,Failure / 2025-02-01,60,Failure"
     " / 2025-01-01,15,Failure", B + "|500"),
    ("Hours,Event / 500,End / 170,Failure / 60,Failure / 15,Failure", B + "|500"),
    ("Hours,Type / 15,Failure / 30,PM / 60,Failure / 170,Failure / 500,Suspension", B + "|500"),
    ("Hours,Status / 15,F / 60,F / 170,F / 500,S", B + "|500"),
    ("Hours,Status / 15,Closed / 60,Open / 170,Closed", B),
    ("Event,Time to Event / F,15 / F,60 / F,170 / E,500", B + "|500"),
    ("time,censored / 15,0 / 60,0 / 170,0 / 500,1", B + "|500"),
    ("time,event / 15,1 / 60,1 / 170,1 / 500,0", B + "|500"),
    ("time,Status (1 = failed) / 15,1 / 60,1 / 170,1 / 500,0", B + "|500"),
    ("Hours,Failure? / 15,Yes / 20,No / 60,Yes / 170,Yes", B),
    ("Hours,Failures / 15,1 / 20,0 / 60,1 / 170,1 / 500,0", B + "|500"),
    ("Hours,Cumulative failures / 15,1 / 60,2 / 170,3", B),
    ("Hours,Event / 15,Seal failure / 60,Failure (relay) / 170,Pump failed / 500,Test ended",
     B + "|500"),
    ("Hours,Event / 15,Failure / 60,Failure / 170,Failure / 500,Inspection", B + "|500"),
    ("Hours,Event / 15,Failure / ,Fix installed / 60,Failure / 170,Failure", B),
    ("Hours,Event / 15,Failure / 20,Non-relevant failure / 60,Failure / 170,Failure", B),
    ("Hours,What happened / 15,Failure / 20,Inspection / 60,Failure / 170,Failure", B),
    ("Hours,Description / 15,seal / 60,relay / 170,pump / 500,End of test", B + "|500"),
    ("Hours,Mode / 15,seal / 60,seal / 170,pump / 500,EOT", B + "|500"),
    ("No,Hours / 1,15 / 2,60 / 3,170 / End,500", B + "|500"),
    ("Failure,Hours / 1,15 / 2,60 / 3,170 / End of test,500", B + "|500"),
    ("No,Hours / 1,15 / 2,60 / 3,170 / Total operating hours,500", B + "|500"),
    ("No,Hours / 1,15 / 2,60 / 3,170 / Total,245", B),
    ("No,Hours / 1,15 / 2,60 / 3,170 / Total failures,3", B),
    ("No,Hours / 1,15 / 2,60 / 3,170 /  / Test ended at 500 hours", B + "|500"),
    ("Hours / 15 / 60 / 170 / End of test: 500", B + "|500"),
    ("Total test time,500 / No,Hours / 1,15 / 2,60 / 3,170", B + "|500"),
    ("# T = 500 / 15 / 60 / 170", B + "|500"),
    ("Test completed 2025-03-01 / No,Hours / 1,15 / 2,60 / 3,170", B),
    ("Test completed 12 March 2025 / No,Hours / 1,15 / 2,60 / 3,170", B),
    ("15\tFailure / 60\tFailure / 170\tFailure / 500\tEnd", B + "|500"),
    ("15,seal / 60,relay / 170,pump", B),
    ("TBF,Event / 15,Failure / 5,Inspection / 40,Failure / 110,Failure / 330,End", B + "|500"),
    ("Hours,Chargeable / 15,Y / 20,N / 60,Y / 170,Y", B),
    ("Hours,Non-relevant / 15, / 20,x / 60, / 170,", B),
    ("Hours,Classification / 15,Relevant / 20,Non-relevant / 60,Relevant / 170,Relevant", B),
    ("Hours,Event,Relevant / 15,Failure,yes / 60,Failure,yes / 99,Failure,no / 170,Failure,yes"
     " / 500,End,", B + "|500"),
    ("Odometer (km),Event / 51200,Start / 51215,Fail / 51260,Fail / 51370,Fail / 51700,End",
     B + "|500"),
    ("Time,Running total / 15,15 / 45,60 / 110,170", B),
    ("Hours,Sum / 15,15 / 45,60 / 110,170", B),
    ("Test hours,Repair time (h),Cumulative cost / 15,1,100 / 60,2,200 / 170,4,900", B),
    ("Date,Time,Operating hours / 2025-01-06,08:15,15 / 2025-01-20,09:40,60 / 2025-03-02,13:05,170",
     B),
    ("Elapsed / 15:00:00 / 60:00:00 / 170:00:00", B),
    ("Run time / 15h / 2d 12h / 170h 0m", B),
    ("Time,Unit / 15,h / 60,h / 170,h", B),
    ("Serial,Hours / P1,15 / P1,60 / P1,170", B),
    ("Hours,Operator,Component / 15,AB,seal / 60,CD,seal / 170,AB,pump", B),
    ("Hours,Test end / 15,500 / 60,500 / 170,500", B + "|500"),
    ("Unit,Hours,Event / A,10,F / B,100,End / A,40,F / A,100,F / A,220,F / A,500,End", POOLED),
    ("id,time,event / 1,10,1 / 1,40,1 / 1,100,1 / 1,220,1 / 1,500,0 / 2,100,0", POOLED),
    ("Tail number,TBF,Event / A,10,F / A,30,F / A,60,F / A,120,F / A,280,End / B,100,End", POOLED),
    ("Vehicle,Miles,Event / A,500,End / A,220,Fail / A,100,Fail / A,40,Fail / A,10,Fail / B,100,End",
     POOLED),
    ("System,Hours,Total hours / A,10,500 / A,40,500 / A,220,500 / B,100,100", POOLED),
    ("Unit,Hours,Event / A,1000,Start / A,1010,Fail / A,1040,Fail / A,1100,Fail / A,1220,Fail"
     " / A,1500,End / B,70,Start / B,170,End", POOLED),
    ("Failed unit,Unit 1 hours,Unit 2 hours / 1,10,5 / 2,40,20 / 1,100,70", B),
    ("time,event / 15,failure / 20,other / 60,failure / 170,failure", B),
    ("Hours,Reason / 15,Breakdown / 20,Planned stop / 60,Breakdown / 170,Breakdown", B),
    ("Hours,Configuration,Type / 15,A,Mechanical / 60,A,Software / 170,B,Mechanical", B),
    ("System,Event,Time / 1,S,0 / 1,F,15 / 1,F,60 / 1,F,170 / 1,E,500", B + "|500"),
    ("Hours,Note / 15,rod end cracked / 60,end cap leak / 170,failed self test", B),
    ("Target MTBF: 500 h / Exported 2025-03-01 /  / Hours / 15 / 60 / 170", B),
    ("Hours,Event / 1000,End", "|1000"),
]
ASKED_TIMES = [
    ("Times between failures of pump 3 / No,Hours / 1,15 / 2,45 / 3,110", {"gap": "Hours"}, {}, B),
    ("Hours,No failure / 15,0 / 60,0 / 170,0 / 500,1", {"event": "No failure"},
     {0: "failure", 1: "end"}, B + "|500"),
    ("Hours,Event / 15,Failure / 20,Failure (induced) / 60,Failure / 170,Failure", {},
     {"Failure (induced)": "other"}, B),
    ("Käyttötunnit;Tapahtuma / 15;vika / 20;huolto / 60;vika / 170;vika / 500;loppu",
     {"time": "Käyttötunnit"}, {"vika": "failure", "huolto": "other", "loppu": "end"}, B + "|500"),
    ("Nr;Betriebsstunden;Ereignis / 1;15;Ausfall / 2;60;Ausfall / 3;170;Ausfall / 4;500;Ende",
     {"time": "Betriebsstunden"}, {"Ausfall": "failure", "Ende": "end"}, B + "|500"),
    ("Отчёт / Наработка;Изделие;Событие / 10;А;отказ / 40;А;отказ / 100;А;отказ / 220;А;отказ"
     " / 500;А;конец / 100;Б;конец", {"time": "Наработка", "unit": "Изделие", "event": "Событие"},
     {"отказ": "failure", "конец": "end"}, POOLED),
    ("故障間隔 / 15 / 45 / 110", {"gap": "故障間隔"}, {}, B),
    ("Hours,Rig no / 15,1 / 60,2 / 170,1", {"ignore": "Rig no"}, {}, B),
    ("Hours,Chassis / 15,X1 / 60,X2 / 170,X1", {"unit": None, "ignore": "Chassis"}, {}, B),
    ("Unit,Hours / A,10 / A,40 / A,220 / B,100", {}, {"end of A": 500, "other ends": "last"}, POOLED),
    ("Unit,Hours,Event / A,10,F / A,40,F / A,100,F / A,220,F / A,400,F / A,500,End / B,200,Start"
     " / B,500,End", {}, {"Start": "joins"}, "10 40 100 240 600|800"),
    ("Unit,Hours,Event / A,10,F / ,40,F / ,100,F / ,220,F / ,500,End / B,100,End",
     {}, {"empty Unit": "above"}, POOLED),
    ("Phase,Cumulative hours / 1,15 / 1,170 / 2,60 / 2,180", {"ignore": "Phase"}, {}, B + " 180"),
    ("No,Cumulative hours / 1,15 / 2,170 / 3,60", {"time": "Cumulative hours"}, {}, B),
    ("time,status / 15,1 / 60,1 / 170,1 / 500,0", {}, {1: "failure", 0: "end"}, B + "|500"),
    ("Hours,Event / 15,Failure / 16,Repair / 60,Failure / 170,Failure", {}, {"Repair": "other"}, B),
    ("Hours,Event / 15,seal leak / 60,relay stuck / 170,pump noise", {"mode": "Event"}, {}, B),
    ("Hours,Note / 15,seal / 20,Inspection / 60,relay / 170,pump", {}, {"Inspection": "other"}, B),
    ("Hours,Note / 15,seal / 20,not relevant: rig / 60,relay / 170,pump",
     {}, {"not relevant: rig": "other"}, B),
    ("No,Hours / 1,15 / 2,60 / 3,170 / ,500", {}, {"(empty)": "end"}, B + "|500"),
    ("No,Hours / 1,15 / 2,60 / 3,170 / Fin,500", {}, {"Fin": "end"}, B + "|500"),
    ("No,Hours / 1,15 / 2,60 / 3,170 / Total,500", {}, {"test ended at": 500}, B + "|500"),
    ("No,Hours / 1,15 / 2,45 / 3,110 / Total test time,170", {"gap": "Hours"}, {}, B + "|170"),
    ("Hours,Counted? / 15,ja / 20,vielleicht / 60,ja / 170,ja", {}, {"vielleicht": "not relevant"}, B),
    ("Hours,Confirmed / 15,Y / 20,N / 60,Y / 170,Y", {"relevant": "Confirmed"}, {}, B),
    ("Hours,Qty / 15,1 / 60,2 / 170,1", {"count": "Qty"}, {}, "15 60 60 170"),
    ("Odometer / 51215 / 51260 / 51370", {}, {"test started at": 51200}, B),
    ("Date / 2025-01-16 / 2025-03-02 / 2025-06-20", {}, {"start date": "2025-01-01"}, B),
    ("Time / 45673 / 45718 / 45828", {}, {"start date": "2025-01-01"}, B),
    ("Date / 02/01/2025 / 03/02/2025", {}, {"start date": "2025-01-01", "dates": "month first"},
     "31 60"),
    ("Date,Time / 2025-01-02,12:00 / 2025-01-03,06:00", {}, {"start date": "2025-01-01"}, "1.5 2.25"),
    ("Jan 16, 2025 / Mar 2, 2025 / Jun 20, 2025", {}, {"start date": "2025-01-01"}, B),
    ("Run,Duration (h),Result / 1,15,Fail / 2,45,Fail / 3,110,Fail", {"gap": "Duration (h)"}, {}, B),
    ("Nr;Ausfallabstand [h] / 1;15 / 2;45 / 3;110", {"gap": "Ausfallabstand [h]"}, {}, B),
    ("Failure,Uptime (h) / 1,15 / 2,45 / 3,110", {"gap": "Uptime (h)"}, {}, B),
    ("Pump,Hours / 101,15 / 102,60 / 101,170 / 102,180", {"ignore": "Pump"}, {}, B + " 180"),
    ("Hours,Mode / 15,a / 60,b / 170,c / 500,", {}, {"(empty)": "end"}, B + "|500"),
    ("Hours,Note / 15,a / 60,b / 170,c / 500,Trial finished", {}, {"Trial finished": "end"},
     B + "|500"),
    ("Meter at start: 1200 / No,Hours / 1,1215 / 2,1260 / 3,1370", {}, {"test started at": 1200}, B),
    ("Run for 500 hours / No,Hours / 1,15 / 2,60 / 3,170", {}, {"test ended at": 500}, B + "|500"),
    ("Hours,Miles / 15,300 / 60,900 / 170,4000", {"time": "Hours"}, {}, B),
    ("Hours / 400 / 1,250", {}, {"decimal mark": "."}, "400 1250"),
    ("1,15 / 2,60 / 3,170", {}, {"each row": "several"}, B),
    ("15\t2 / 60\t1 / 170\t2", {"time": "column 1", "ignore": "column 2"}, {}, B),
]
OTHERS = [
    ("trials", "Test no.,Test outcome / T-03,Pass / T-02,Pass / T-01,Fail", "FSS"),
    ("trials", "Date,Result / 3 Mar 2025,Pass / 2 Feb 2025,Pass / 1 Jan 2025,Fail", "FSS"),
    ("trials", "Shot,Result / 2,Pass / 1,Fail / 3,Pass", "FSS"),
    ("trials", "Lot,Shot,Result / A,1,Fail / A,2,Pass / B,1,Pass", "FSS"),
    ("trials", "Serial,Result / 903,Fail / 902,Pass / 901,Pass", "FSS"),
    ("trials", "Shot,Result,Valid / 1,Fail,yes / 2,Fail,no / 3,Pass,yes / 4,Pass,yes", "FSS"),
    ("trials", "Shot,Expected result,Actual result / 1,Pass,Fail / 2,Pass,Pass / 3,Pass,Pass", "FSS"),
    ("trials", "Shot,Pass,Fail / 1,,x / 2,x, / 3,x,", "FSS"),
    ("trials", "Outcome / Fail - igniter / Pass / Pass (late)", "FSS"),
    ("trials", "Launch\tLaunch site\tLaunch outcome / 1\tPad 1\tFailure / 2\tSea\tSuccess", "FS"),
    ("stages", "Phase,Shots fired,Hits / III,15,13 / II,12,9 / I,10,5", "10/5 12/3 15/2"),
    ("stages", "Build,Units tested,Units that failed / A,10,5 / B,12,3", "10/5 12/3"),
    ("stages", "Stage,Cum. trials,Cum. failures / 1,10,5 / 2,22,8 / 3,37,10", "10/5 12/3 15/2"),
    ("stages", "Stage,Trials,Failures,Total trials,Total failures / 1,10,5,10,5 / 2,12,3,22,8",
     "10/5 12/3"),
    ("stages", "Stage,Lot,Trials,Failures / 1,a,4,2 / 1,b,6,3 / 2,c,12,3", "10/5 12/3"),
    ("stages", "Shot,Design,Passed / 4,B,1 / 3,B,1 / 2,A,1 / 1,A,0", "2/1 2/0"),
    ("stages", "Month,Trials,Failures / Feb,15,2 / Jan,12,3 / Dec,10,5", "10/5 12/3 15/2"),
    ("intervals", "Period,Length (h),Failures / 1,100,8 / 2,100,4", "100/8 200/4"),
    ("intervals", "Hours in period,Failures in period / 100,8 / 200,4", "100/8 300/4"),
    ("intervals", "Hours,Failures / 0 to 100,8 / 101 to 200,4", "100/8 200/4"),
    ("intervals", "Interval,Number of failures / 100-200,4 / 0-100,8", "100/8 200/4"),
    ("intervals", "Cumulative hours,Failures to date / 200,12 / 100,8", "100/8 200/4"),
    ("intervals", "Week,Failures / 3,2 / 2,4 / 1,8", "1/8 2/4 3/2"),
    ("intervals", "Week,Failures / Week 1,8 / Week 2,4", "1/8 2/4"),
    ("intervals", "Start,End,Failures / 0:00,100:30,8 / 100:30,200:00,4", "100.5/8 200/4"),
]
ASKED_OTHERS = [
    ("trials", "Shot,No failure / 1,0 / 2,1 / 3,1", {"success": "No failure"}, {}, "FSS"),
    ("trials", "Shot,Passed (1 = no) / 1,1 / 2,0", {}, {1: "failure", 0: "success"}, "FS"),
    ("trials", "Koe;Tulos / 1;hylätty / 2;hyväksytty", {"result": "Tulos"},
     {"hylätty": "failure", "hyväksytty": "success"}, "FS"),
    ("trials", "Tulos / hylätty / hyväksytty", {"result": "Tulos"},
     {"hylätty": "F", "hyväksytty": "S"}, "FS"),
    ("trials", "Result / 1 / 0 / 0", {}, {1: "failure", 0: "success"}, "FSS"),
    ("trials", "n,Result / 1,Fail / 2,No test / 3,Pass", {}, {"no test": "ignore"}, "FS"),
    ("trials", "n,Result / 1,Fail / 2,Pass (partial)", {}, {"Pass (partial)": "failure"}, "FF"),
    ("trials", "n,Result,Note / 1,Fail,no test: rig / 2,Pass,", {}, {"no test: rig": "not relevant"},
     "S"),
    ("trials", "No,Date,Result / 1,2025-03-01,Pass / 2,2025-02-01,Fail", {"order": "Date"}, {}, "FS"),
    ("trials", "Lp;Wynik / 3;pass / 2;pass / 1;fail", {}, {"row order": "reversed"}, "FSS"),
    ("stages", "Vaihe;Kokeet;Viat / 1;10;5 / 2;12;3", {"trials": "Kokeet", "failures": "Viat"}, {},
     "10/5 12/3"),
    ("stages", "Trials,Failures,Non-relevant failures / 10,5,1 / 12,3,0",
     {"ignore": "Non-relevant failures"}, {}, "10/5 12/3"),
    ("trials", "Newest first / Result / Pass / Fail", {}, {"row order": "reversed"}, "FS"),
    ("stages", "10,5 / 12,3", {"tested": "column 1", "failed": "column 2"}, {}, "10/5 12/3"),
    ("stages", "Total trials,Failures / 10,5 / 22,3 / 37,2", {"cumulative trials": "Total trials"},
     {}, "10/5 12/3 15/2"),
    ("stages", "Shot,Lot,Result / 1,a,Fail / 2,a,Pass / 3,b,Pass", {"stage": "Lot"}, {}, "2/1 1/0"),
    ("intervals", "Month,Test hours,Failures / Jan,100,8 / Feb,200,4", {"length": "Test hours"}, {},
     "100/8 300/4"),
    ("intervals", "Hours,Total failures / 100,8 / 200,12 / 300,14",
     {"cumulative failures": "Total failures"}, {}, "100/8 200/4 300/2"),
    ("intervals", "Hours,Failures / 100,8 / 100,4", {"length": "Hours"}, {}, "100/8 200/4"),
    ("intervals", "Week ending,Failures / 2025-01-08,8 / 2025-01-15,4", {},
     {"start date": "2025-01-01"}, "7/8 14/4"),
]
# fmt: on


@pytest.mark.parametrize(
    ("record", "text", "data"), [*(("failure_times", *case) for case in TIMES), *OTHERS]
)
def test_read_without_a_question(record, text, data):
    assert read(record, text) == data


@pytest.mark.parametrize(
    ("record", "text", "columns", "values", "data"),
    [*(("failure_times", *case) for case in ASKED_TIMES), *ASKED_OTHERS],
)
def test_asked_and_answered(record, text, columns, values, data):
    with pytest.raises(InputError, match=r"columns=|values=") as caught:
        read(record, text)
    form = caught.value.form
    assert "" in form.roles or not all(ask.chosen for ask in form.asks)
    assert read(record, text, columns=columns, values=values) == data


def test_a_log_is_pooled_and_one_row_speaks_for_its_mode():
    text = (
        "Vehicle;km;Event;Failure mode;Class;FEF (%);Cost\nA;220;Failure;seal;;;\n"
        "A;10;Failure;seal;bd;70;1.200,50\nA;300;Service;;;;\nA;500;End;;;;\nB;100;End;;;;"
    )
    log = records.read_log(io.StringIO(text))
    assert log[["unit", "time", "event", "mode", "kind"]].to_numpy().tolist() == [
        ["A", 20, "failure", "seal", "BD"],
        ["A", 320, "failure", "seal", "BD"],
        ["A", 400, "other", "", ""],
        ["", 600, "end", "", ""],
    ]
    assert log[["effectiveness", "cost"]][:2].to_numpy().tolist() == [[0.7, 1200.5]] * 2
    assert (log.attrs["end"], log.attrs["unit"]) == (600, "km")
    assert "2 units pooled" in log.attrs["summary"]


def test_rows_after_each_end_do_not_lengthen_a_fleets_test():
    rows = (f"U{n},5,Failure\nU{n},9,End\nU{n},12,Inspection\n" for n in range(200))
    source = io.StringIO("unit,hours,event\n" + "".join(rows))
    assert records.understand("failure_times", source).end == 9 * 200


def test_what_a_subsystem_needs_may_stand_in_one_of_its_rows():
    text = "Group,Part,Cost,Redundant\nH,pump,1,no\nH,valve,1,\nP,a,1,yes\nQ,b,1,"
    rows = records.understand("components", io.StringIO(text)).data
    assert [row["needs"] for row in rows] == ["all", "all", "one", None]


def test_yes_under_parallel_is_not_read_as_all_needed():
    text = "Group,Part,Cost,Series or parallel\nH,pump,1,yes\nH,valve,1,yes"
    with pytest.raises(InputError, match=r"Row 2.*whether all the parts are needed"):
        records.understand("components", io.StringIO(text))


@pytest.mark.parametrize("role", ["unit", "count", "ignore"])
def test_a_lone_column_with_another_role_is_not_the_time(role):
    with pytest.raises(InputError, match="no column is known to hold"):
        read("failure_times", "5 / 9 / 20", columns={role: "column 1"})


@pytest.mark.parametrize("name", ["End cap", "Printed circuit board", "Total loss"])
def test_a_last_row_of_words_is_no_footer(name):
    table = records.Table("modes", [records.Column(key, type="text") for key in ("mode", "kind")])
    assert records.understand(table, io.StringIO(f"mode,kind\nseal,A\n{name},BD")).rows == (2, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"time": "Stunden"}}, "No column is named 'Stunden'"),
        ({"columns": {"when": "Hours"}}, "a role must be one of"),
        ({"columns": {"time": 1}}, "a header"),
        ({"columns": ["Hours"]}, "a dict"),
        ({"values": {"Fail": "broken"}}, "must be failure or end"),
        ({"values": {"test ended at": "late"}}, "plain number"),
    ],
)
def test_bad_answers(options, message):
    with pytest.raises(InputError, match=message):
        records.understand("failure_times", io.StringIO("Hours,Event\n5,Fail"), **options)
