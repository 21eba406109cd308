"""Text as people type, paste and save it: the right data, or a message with the row and mend."""

import io

import pytest

from reliagrowth_kit import InputError, records


def read(record, text, **options):
    reading = records.understand(record, io.StringIO(text), **options)
    assert records.understand(record, io.StringIO(reading.text)).data == reading.data
    return reading


def values(record, text):
    return [tuple(row.values()) for row in read(record, text).data]


@pytest.mark.parametrize(
    "text",
    [
        "SFSS",
        "sf ss\n",
        "SF\nSS",
        "S-F-S-S",
        "P,F,P,P",
        "['S', 'F', 'S', 'S']",
        "pass fail pass pass",
        "pass, fail\npass, pass",
        "go, no go, go, go",
        "OK\nNG\nOK\nOK",
        "success\nfailure\nsuccess\nsuccess",
        "Success\tFailure\tSuccess\tSuccess",
        "Results: SFSS",
        "Result\nSFSS",
        "result,pass,fail,pass,pass",
        "Pass/Fail\nPass\nFail\nPass\nPass",
        "P/F\nP\nF\nP\nP",
        "Go/No-Go\nGO\nNO-GO\nGO\nGO",
        "success\n1\n0\n1\n1",
        "Passed?\nyes\nno\nyes\nyes",
        "failed\nFALSE\nTRUE\nFALSE\nFALSE",
        "is failure\nF\nT\nF\nF",
        "passed: 1011",
        "Result (0 = pass)\n0\n1\n0\n0",
        "n,pass,fail\n1,1,0\n2,0,1\n3,1,0\n4,1,0",
        "pass,fail\n1,0\n0,1\n1,0\n1,0",
        "trial,success\n1,pass\n2,fail\n3,pass\n4,pass",
        "1,pass\n2,fail\n3,pass\n4,pass",
        "1. pass\n2. fail\n3. pass\n4. pass",
        "A1\tpass\nA2\tfail\nA3\tpass\nA4\tpass",
        "shot,how it went\n1,pass\n2,fail\n3,pass\n4,pass",
        "Firing log\npass\nfail\npass\npass",
        "Results\n\nTrial;Outcome\n1;ok\n2;ng\n3;ok\n4;ok\nTotal;3",
        "Status,final\nBy,QA\n\nn,result\n1,S\n2,F\n3,S\n4,S",
        "status,result\nclosed,S\nopen,F\nclosed,S\nclosed,S",
        "result,failure\npass,\nfail,seal\npass,\npass,",
        "n,result,note\n1,S,\n2,F,seal, again\n3,S,\n4,S,",
        'n,result,note\n1,S,\n2,F,"seal leaked,\nthen replaced"\n3,S,\n4,S,',
        "n,result\n1,S\n2,F\nn,result\n3,S\n4,S\nExported by the rig",
        "n result note\n1 pass\n2 fail seal leaked\n3 pass\n4 pass",
        "| n | result |\n|---|---|\n| 1 | S |\n| 2 | F |\n| 3 | S |\n| 4 | S |",
        "```csv\nresult\nS\nF\nS\nS\n```\n",
        "trial\t1\t2\t3\t4\nresult\tS\tF\tS\tS",
        "ｐａｓｓ\n\x1b[31mfail\x1b[0m\npass.\nPASS",
    ],
)
def test_trials(text):
    assert read("trials", text).data == "SFSS"


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("150, 420, 800", (150, 420, 800)),
        ("150,420,800", (150, 420, 800)),
        ("10 40 100", (10, 40, 100)),
        ("10 400", (10, 400)),
        ("10,40,100,", (10, 40, 100)),
        ("10.5,40", (10.5, 40)),
        ("[10, 40, 100]", (10, 40, 100)),
        ("10,5; 40; 100,25", (10.5, 40, 100.25)),
        ("10,5\t40\t1.250,5", (10.5, 40, 1250.5)),
        ("10 h, 40 h", (10, 40)),
        ("10, 40, 100,\n200, 300", (10, 40, 100, 200, 300)),
        ("10 20 30\n40 50 60", (10, 20, 30, 40, 50, 60)),
        ("150", (150,)),
        ("5\n5\n1e3", (5, 5, 1000)),
        ("10,5\n40\n100,25", (10.5, 40, 100.25)),
        ("10.5\n1,250", (10.5, 1250)),
        ("10,5\n1.250", (10.5, 1250)),
        ("10\n1 250", (10, 1250)),
        ("0,125\n1,250", (0.125, 1.25)),
        ("1.234\n5.678", (1.234, 5.678)),
        ("hours\n1,250.5", (1250.5,)),
        ("hours\n150, 420, 800", (150, 420, 800)),
        ("hours\n150,420,800", (150, 420, 800)),
        ("hours\n10 40 100", (10, 40, 100)),
        ("hours\n10 400 900", (10, 400, 900)),
        ("Times: 10 40", (10, 40)),
        ("time,10,40", (10, 40)),
        ("Time, h\n10,5\n40,5", (10.5, 40.5)),
        ("Time\n(h)\n10\n40", (10, 40)),
        ("Betriebsstunden\n10\n40", (10, 40)),
        ("Rig 7\n\n10\n40", (10, 40)),
        ("1\t10.5\n2\t40", (10.5, 40)),
        ("failure time\n1 10.5\n2 40", (10.5, 40)),
        ("failure time\n2.500,5 3.000", (2500.5, 3000)),
        ("hours\n1,5\n2,5", (1.5, 2.5)),
        ("cumulative time\n1 250\n3 500", (1250, 3500)),
        ("Time between failures, hours\n10,5\n40,5", (10.5, 51)),
        ("failure,time\n1,100\n2,400", (100, 400)),
        ("no,hours\n1,10\n2,40", (10, 40)),
        ("no time (h) cause\n1 10 seal\n2 40 seal", (10, 40)),
        ("Time,Hours\n09:30,10\n11:00,40", (10, 40)),
        ("Hours,1500\nUnits,3\n\nfailure,hours\n1,10\n2,40", (10, 40)),
        ("TBF\n0.1\n0.2", (0.1, 0.3)),
        ("gaps: 30, 10", (30, 40)),
        ("Time between failures [h]\n30\n0\n10\nTotal 40", (30, 30, 40)),
        ("Hours (since last failure)\n10\n30", (10, 40)),
        ("n;gap\n1;30\n2;10\n;40", (30, 40)),
        ("gap,cumulative time\n30,30\n10,40", (30, 40)),
        ("time,cumulative\n30,30\n10,40", (30, 40)),
        ("CumulativeHours\n40\n10", (10, 40)),
        ('hours,load\n"1,250",2.5', (1250,)),
        ("hours;load\n1,250;2,5", (1.25,)),
    ],
)
def test_failure_times(text, times):
    assert read("failure_times", text).data == times


def test_kind_settles_times_that_are_not_in_order():
    assert read("failure_times", "30 10 5", kind="gaps").data == (30, 40, 45)
    reading = read("failure_times", "hours\n30\n10\n5", kind="cumulative")
    assert reading.data == (5, 10, 30)
    assert "sorted" in reading.summary
    with pytest.raises(InputError, match="Rename the column"):
        read("failure_times", "gap\n30\n10", kind="cumulative")


@pytest.mark.parametrize(
    "text",
    [
        "trials,failures\n12,6\n1200,0",
        "No. of Failures\tSample size (n)\n6\t12\n0\t1,200",
        "n;survived\n12;6\n1.200;1.200",
        "passed failed\n6 6\n1200 0",
        "Trials  Number failed\n12      6\n1 200   0",
        "sep=;\r\n# Tested;# Failed;Failure rate (%)\r\n12,0;6;50\r\n1200,0;0;0\r\n;;\r\n",
        "trials,failures\n12.000,6.000\n1200.000,0.000",
        "trials,failures,successes\r12,6,6\r1200,0,1200",
        ",,\n,stage,,trials,failures\n,1,,12,6\n\n,2,,1200,0\n,TOTAL:,,1212,6",
        "stage,trials,failures\n1,12,6\n2,1200,0\n,1212,6",
        "stage,trials,failures\n1,12,6\n2,1200,0\nAll stages,1212,6",
        "stage,trials,failures\n1,12,6\n2,1200,0\nTotal (both lots),1212,6",
        "stage,trials,failures\n1,12,6\n2,1200,0\nInsgesamt,1212,6",
        "trials,failures,\n12,6,\n1200,0,\n1212,6,total",
        "trials,failures,failures (cumulative)\n12,6,6\n1200,0,6",
        "stage,1,2\ntrials,12,1200\nfailures,6,0",
    ],
)
def test_stages(text):
    assert values("stages", text) == [(12, 6), (1200, 0)]


@pytest.mark.parametrize(
    "text",
    [
        "end,failures\n100,9\n250.5,0",
        "Count;Interval End [h]\n9;100\n0;250,5",
        "interval end failures\n100 9\n250.5 0",
        "interval end failures\n1 100 9\n2 250.5 0",
        "from,to,failures\n0,100,9\n100,250.5,0\nTotal,,9",
        "time_h,n_failures\n100,9\n250.5,0",
        "hours,cumulative hours,failures\n100,100,9\n150.5,250.5,0",
    ],
)
def test_intervals(text):
    assert values("intervals", text) == [(100, 9), (250.5, 0)]


PARTS = "subsystem,component,unit cost,tested,failed\n"


@pytest.mark.parametrize(
    "text",
    [
        PARTS + "A,pump,$1.50,30,3\nA,valve,$1250,0,0",
        PARTS + 'A,pump,USD 1.5,30,3\nA,valve,"USD 1,250",0,0\nA total,,,30,3\nTotal,,,30,3',
        "Sub-system;Part;Cost (€);Tested;Survived\nA;pump;1,50 €;30;27\nA;valve;1.250 €;0;0",
        "subsystem component unit cost tested failed\nA pump 1.5 30 3\nA valve 1250 0 0",
        "run,subsystem,component,cost,n,f\n0,A,pump,1.5,20,1\n0,A,valve,1250,0,0\n1,A,pump,1.5,10,2",
    ],
)
def test_components(text):
    assert values("components", text) == [("A", "pump", 1.5, 30, 3), ("A", "valve", 1250, 0, 0)]


@pytest.mark.parametrize(
    "text",
    ["subsystem,component,cost\nA,pump,2", PARTS + "A,pump,2,0,0", PARTS + "A,pump,2,,"],
)
def test_a_system_not_yet_tested(text):
    assert values("components", text) == [("A", "pump", 2, 0, 0)]
    assert "not yet tested" in read("components", text).summary


def test_components_without_subsystems_are_in_series():
    text = "component,cost\nTotal pressure probe,2\npump,1\nTotal,3"
    assert [row[0] for row in values("components", text)] == ["Total pressure probe", "pump"]
    assert "in series" in read("components", text).summary


@pytest.mark.parametrize(
    "name", ["<b>R&D</b>", "$5 $valve", "=1+1", "-5 V", "@x", "007", "NA", "#1", "'t", "Total"]
)
def test_names_stay_text(name):
    assert values("components", f"{PARTS}{name},{name},1,2,0")[0][:2] == (name, name)


def test_a_guarding_apostrophe_is_removed_and_written_again():
    reading = read("components", PARTS + "'+A,'=1+1,1,2,0")
    assert (reading.data[0]["subsystem"], reading.data[0]["component"]) == ("+A", "=1+1")
    assert "'+A,'=1+1" in reading.text


def test_the_summary_names_what_was_read_and_left_out():
    text = "Lot 7\nShot,Result\n1,pass\n2,fail\n3,pass\nTotal,2"
    assert read("trials", text).summary == (
        "3 trials, 1 failure, from column Result; left out title row 1; left out totals row 6; "
        "left out column Shot"
    )


@pytest.mark.parametrize(
    ("record", "text", "message"),
    [
        ("trials", "", "no data"),
        ("trials", "trial,result", "no data"),
        ("trials", "result\n1\n0", "Row 2.*ambiguous.*Name the column Passed"),
        ("trials", "1011", "ambiguous"),
        ("trials", "yes no yes", "ambiguous"),
        ("trials", "pass/fail\n1\n0", "ambiguous"),
        ("trials", "n,result\n1,pass\n2,no test", "Row 3.*'no test'"),
        ("trials", "no test\npass\nfail", "Row 1"),
        ("trials", "result\nno test\npass\nfail", "Row 2"),
        ("trials", "result\nno test, the rig was down\npass", "Row 2"),
        ("trials", "pas\npass\nfail", "Row 1"),
        ("trials", "Success\nS\nF", "Row 1.*header or a trial"),
        ("failure_times", "Mean time between failures\n10\n20", "no failure times"),
        ("trials", "SSXF", "'SSXF'"),
        ("trials", "pass\n1\nfail\npass", "Row"),
        ("trials", "n,result\n1,pass\n2,", "Row 3, column result is empty"),
        ("trials", "result,status\npass,ok\nfail,ok", "Keep one"),
        ("trials", "pass,fail\n1,0\n1,1", "Row 3.*both"),
        ("trials", 'n,result,note\n1,S,"\n2,F,"\n3,S,', "Row 2.*quotation"),
        ("trials", 'n,result,note\n1,S,"open\n2,F,', "Row 2.*quotation"),
        ("trials", "1,pass\nn,result\n2,fail", "Row 1.*above the header"),
        ("trials", "result,count\npass,12\nfail,3", "Row 2.*count"),
        ("trials", "12 pass\n3 fail", "Row 1"),
        ("failure_times", "30 10 5", "not in order.*Name the column Gap"),
        ("failure_times", "hours\n400\n1,250", "Row 3.*1.25 or 1250"),
        ("failure_times", "hours\n400\n1.250", "Row 3.*1.25 or 1250"),
        ("failure_times", "n;hours\n1;1.234", "1.234 or 1234"),
        ("failure_times", "failure time\n1 100\n2 400", "ambiguous"),
        ("failure_times", "1,250", "ambiguous"),
        ("failure_times", "1,10\n2,40", "ambiguous"),
        ("failure_times", "100 200\n300 400", "ambiguous"),
        ("failure_times", "10,,40", "Row 1.*empty"),
        ("failure_times", "100\t9\n200\t6", "table"),
        ("failure_times", "n,hours,cause\n1,10,5,seal", "Row 2 has 4 cells"),
        ("failure_times", "time\nabout 5\n40", "Row 2"),
        ("failure_times", "time\nlost\n40", "Row 2"),
        ("failure_times", "about 5\n40", "Row 1"),
        ("failure_times", "NaN\n40", "Row 1"),
        ("failure_times", 'time\n5\n""\n40', "Row 3"),
        ("failure_times", "time\n5\n1e999", "Row 3"),
        ("failure_times", "time\n5\n10²", "Row 3"),
        ("failure_times", "gap\n1e308\n1e308", "Row 3.*finite"),
        ("failure_times", "time\n0\n5", "above 0"),
        ("failure_times", "gap\n5\n-1", "negative"),
        ("failure_times", "time\n5 min\n6 h", "one unit"),
        ("failure_times", "time\n2025-03-01", "is a date"),
        ("failure_times", "hours,cycles\n5,50\n6,70", "Keep one"),
        ("failure_times", "time,failures\n100,9\n200,6", "per interval"),
        ("stages", "12,6\n16,5", "Name the columns Trials and Failures"),
        ("stages", "trials,failures\n5,6", "Row 2.*more than the 5"),
        ("stages", "trials,failures\n5.5,1", "whole number"),
        ("stages", "stage,result\nA,pass\nB,fail\nA,pass", "Row 4.*comes back"),
        ("stages", "trials,failures\n0,0", "no trials"),
        ("stages", "trials,failed,passed\n5,1,3", "plus the successes"),
        ("stages", "trials,cumulative failures\n5,2\n5,1", "Row 3.*running total"),
        ("failure_times", "hours,event\n5,end\n9,failure", "Row 3.*after the test ended"),
        ("failure_times", "unit,hours,event\nA,5,end\nA,9,F\nB,7,end", "Row 3.*after 'A' ended"),
        ("failure_times", "unit,hours,event\nA,5,F\nA,9,end\nB,7,F", "Row 4.*end of 'B'"),
        ("failure_times", "hours unit 1,hours unit 2\n5,5\n9,4", "Row 3.*backwards"),
        ("log", "time,mode,kind\n5,x,BD\n9,x,A", "Row 3.*kind of mode 'x' in row 2"),
        ("log", "time,mode,kind\n5,x,BD\n9,y,DB", "Row 3.*no kind"),
        ("log", "time,mode,effectiveness\n5,x,70", "Row 2.*from 0 to 1"),
        ("log", "time,mode,effectiveness\n5,x,0.7\n9,x,0.6", "Row 3.*one effectiveness"),
        ("components", "subsystem,part,cost,needs\nA,x,1,all\nA,y,1,one", "Row 3.*contradicts"),
        ("stages", "trials,failures\n1,200,3", "Row 2 has 3 cells"),
        ("stages", "n,f\n5,1\n6", "Row 3, column f is empty"),
        ("stages", "stage trials failures fixes\n1 9 2 1\n2 3 1", "Row 3 has 3 cells"),
        ("intervals", "end,failures\n100,1\n100,2", "Row 3.*cumulative time"),
        ("intervals", "start,end,failures\n0,100,1\n150,200,2", "Row 3.*no gaps"),
        ("components", PARTS + "A,x,1,5,0\nA,x,1,5,0", "Row 3.*row 2 already"),
        ("components", PARTS + "A,x,1,5,0\n,y,1,5,0", "Row 3, column subsystem is empty"),
        ("components", PARTS + "Power,x,1,5,0\npower,y,1,5,0", "Spell them alike"),
        ("components", PARTS + "A,x,$1,5,0\nA,y,€1,5,0", "one unit"),
        ("components", PARTS + "A,x,1,5,0\nA,y,1,,", "Row 3, column tested is empty"),
        ("components", "component,cost,tested\nx,1,5", "Tested and Failed"),
        ("components", "component,cost,times tested\nx,1,5", "Tested and Failed"),
        ("components", "run,component,cost\n0,x,1\n1,x,2", "one unit cost"),
    ],
)
def test_refusals_name_the_cause(record, text, message):
    with pytest.raises(InputError, match=message):
        records.understand(record, io.StringIO(text))
