"""Each way to write a time gives the right instant, or stops."""

import pytest


def table(*times):
    return "time;lon;lat\n" + "".join(f"{time};1;2\n" for time in times)


@pytest.mark.parametrize("text", [
    "2024-05-13T14:30:00Z", "2024-05-13 14:30", "2024-05-13T16:30:00+02:00",
    "2024-05-13 09:00:00-0530", "2024-05-13 16:30:00+02", "2024-05-13 16:30:00 +0200",
    "2024-05-13 14:30:00 UTC", "2024-05-13 16:30:00 GMT+2", "2024-05-13t14:30:00z",
    "2024-05-13T16:30:00+02:00[Europe/Berlin]", "2024/5/13 14:30", "2024-05-13 02:30:00 PM",
    "13/05/2024 14:30", "5/13/2024 2:30 pm", "13.05.2024, 14:30:00", "13 May 2024 14:30",
    "May 13, 2024 2:30:00 p.m.", "Mon, 13 May 2024 14:30:00 GMT", "Mon May 13 14:30:00 UTC 2024",
    "Mon May 13 2024 16:30:00 GMT+0200 (Central European Summer Time)", "13-MAY-2024 14:30",
    "2024年5月13日 14:30", "20240513T143000Z", "20240513143000", "202405131430", "1715610600",
    "1715610600.0", "1715610600,000", "1715610600000", "1715610600000000", "1715610600000000000",
    "1.7156106e9", "2024-05-13 14:29:60"])
def test_spellings(read, text):
    """Twice, as a date that is known takes a shorter way."""
    assert [fix[3] for fix in read(table(text, text))] == ["2024-05-13 14:30:00"] * 2


@pytest.mark.parametrize("text, expected", [
    ("1701011200000", "2023-11-26 15:06:40"),
    ("1715610600.123456", "2024-05-13 14:30:00.123456"),
    ("1715610600123", "2024-05-13 14:30:00.123000"),
    ("13.05.2024 14:30:00,5", "2024-05-13 14:30:00.500000"),
    ("5/13/2024 12:05 AM", "2024-05-13 00:05:00"),
    ("5/13/2024 12:05 PM", "2024-05-13 12:05:00"),
    ("2024-05-13 24:00", "2024-05-14 00:00:00"),
    ("05/05/2024 08:00", "2024-05-05 08:00:00"),
    ("1851-06-25T00:00:00.000001Z", "1851-06-25 00:00:00.000001")])
def test_edges(read, text, expected):
    assert read(table(text))[0][3] == expected


@pytest.mark.parametrize("text, message", [
    ("01/05/2024 08:00", "--dayfirst or --monthfirst"),
    ("01.05.2024 08:00", "--dayfirst or --monthfirst"),
    ("24/05/01 08:00", "--dayfirst or --monthfirst"),
    ("08:00:00", "has no date"),
    ("13 May 08:00", "cannot read"),
    ("13 May 24 08:00", "cannot read"),
    ("2024-02-30 08:00", "cannot read"),
    ("2024-05-13 25:00", "cannot read"),
    ("2024-05-13 08.30", "cannot read"),
    ("yesterday", "cannot read"),
    ("2024-05-13 08:00 IST", "--timezone"),
    ("45413.33", "--time-format"),
    ("60", "--time-format %s"),
    ("2024051314", "%Y%m%d%H"),
    ("1.71561E+12", "lost its last digits")])
def test_refusals(refusal, text, message):
    found = refusal(table(text))
    assert message in found and "line 2" in found


@pytest.mark.parametrize("text, arguments, expected", [
    ("01/05/2024 08:00", ["--dayfirst"], "2024-05-01 08:00:00"),
    ("01/05/24 08:00", ["--monthfirst"], "2024-01-05 08:00:00"),
    ("2024-05-01 08:00", ["--dayfirst"], "2024-05-01 08:00:00"),
    ("2024-05-01 08:00", ["--timezone", "Europe/Berlin"], "2024-05-01 06:00:00"),
    ("2024-01-01 08:00", ["--timezone", "Europe/Berlin"], "2024-01-01 07:00:00"),
    ("2024-05-01 08:00", ["--timezone", "+05:30"], "2024-05-01 02:30:00"),
    ("2024-05-01 08:00", ["--timezone", "-05:00"], "2024-05-01 13:00:00"),
    ("2024-05-01 08:00Z", ["--timezone", "Europe/Berlin"], "2024-05-01 08:00:00"),
    ("1715610600", ["--timezone", "Europe/Berlin"], "2024-05-13 14:30:00"),
    ("2024-10-27 02:30 CET", ["--timezone", "Europe/Berlin"], "2024-10-27 01:30:00"),
    ("2024-10-27 02:30 CEST", ["--timezone", "Europe/Berlin"], "2024-10-27 00:30:00"),
    ("2024-05-01", ["--time", "time"], "2024-05-01 00:00:00"),
    ("-60", ["--time-format", "%s"], "1969-12-31 23:59:00"),
    ("2024051314", ["--time-format", "%Y%m%d%H"], "2024-05-13 14:00:00")])
def test_options(read, text, arguments, expected):
    assert read(table(text), *arguments)[0][3] == expected


def test_a_later_row_proves_the_order(read):
    fixes = read(table(*["01/05/2024 08:00"] * 9000, "13/05/2024 08:00"))
    assert [fix[3] for fix in fixes] == ["2024-05-01 08:00:00"] * 9000 + ["2024-05-13 08:00:00"]


def test_orders_that_contradict_each_other(refusal):
    assert "line 3" in refusal(table("13/05/2024 08:00", "05/14/2024 08:00"))
    assert "as the option says" in refusal(table("13/05/2024 08:00"), "--monthfirst")


def test_changes_of_the_clock(read, refusal, capsys):
    assert read(table("2024-10-27 02:30"), "--timezone", "Europe/Berlin") == []
    assert "skipped 1 whose time the clocks showed twice: line 2" in capsys.readouterr().out
    assert "skipped 2024-03-31 02:30" in refusal(table("2024-03-31 02:30"),
                                                 "--timezone", "Europe/Berlin")
