"""GPX, and the formats that GPSBabel turns into it."""

import subprocess
from pathlib import Path

import pytest


def point(minute, lon, more=""):
    return (f'<trkpt lat="53.5" lon="{lon}"><time>2024-05-01T08:{minute:02}:00Z</time>{more}'
            "</trkpt>\n")


def gpx(body, encoding="UTF-8"):
    return (f'<?xml version="1.0" encoding="{encoding}"?>\n'
            f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n{body}</gpx>\n')


RIDE = f"""<trk><name>渡船</name><type>ferry</type><trkseg>
{point(0, 9)}{point(1, 9.5)}</trkseg></trk>"""
FIXES = [("渡船", 9, 53.5, "2024-05-01 08:00:00", "ferry"),
         ("渡船", 9.5, 53.5, "2024-05-01 08:01:00", "ferry")]

FORMS = {
    "clean": gpx(RIDE),
    "UTF-16": gpx(RIDE, "UTF-16").encode("utf-16"),
    "a stale declaration": gpx(RIDE, "UTF-16"),
    "GBK": gpx(RIDE, "GBK").encode("gbk"),
    "spaces first": "\n  " + gpx(RIDE),
    "no namespace": f"<gpx>{RIDE}</gpx>",
    "a prefix": f"<gpx xmlns:g='u'>{RIDE}</gpx>".replace("<", "<g:").replace("<g:/", "</g:"),
    "the name last": gpx(RIDE.replace("<name>渡船</name>", "")
                         .replace("</trk>", "<name>渡船</name></trk>")),
    "foreign elements": gpx(RIDE.replace("</trkpt>", """
        <x:time xmlns:x="u">1999-01-01T00:00:00Z</x:time>
        <extensions><type>no</type><trkpt lat="1" lon="1"/></extensions></trkpt>""")),
    "a waypoint": gpx('<wpt lat="1" lon="1"><time>2024-05-01T07:00:00Z</time></wpt>' + RIDE)}


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    assert read(FORMS[form]) == FIXES


@pytest.mark.parametrize("content, message", [
    (gpx(RIDE)[:-30], "broken or cut off"),
    (gpx(RIDE.replace("9.5", "east")), 'line 5: the longitude "east"'),
    ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "entities"),
    ("<html><p>Please log in</p></html>", "not that of GPX")])
def test_refusals(refusal, content, message):
    assert message in refusal(content)


def test_points_without_a_time(read, capsys):
    assert read(gpx(RIDE.replace("</trkseg>", '<trkpt lat="1" lon="1"/></trkseg>'))) == FIXES
    assert "skipped 1 without a time: line 6" in capsys.readouterr().out


def test_a_track_longer_than_its_spool(read):
    points = "".join(point(0, i / 1000) for i in range(25_000))
    fixes = read(gpx(f"<trk><trkseg>{points}</trkseg></trk>"))
    assert [fix[1] for fix in fixes] == [i / 1000 for i in range(25_000)]


def test_it_agrees_with_the_server(save, load, sql):
    """Two tracks of one name stay two; segments leave a gap; the meridian is cut."""
    content = gpx(RIDE + f"""<trk><name>渡船</name>
        <trkseg>{point(0, 179, "<type>walk</type>")}{point(2, -179)}{point(3, -178)}</trkseg>
        <trkseg>{point(9, -170)}</trkseg></trk>""")
    load(save(content))
    loaded = sql("SELECT name, trip::text FROM trips")
    assert len(loaded) == 2 and "POINT(180 53.5)@2024-05-01 08:01" in loaded[1][1]
    assert loaded == sql("SELECT name, trajectory::text FROM irwi_from_gpx(%s::xml)", content)


KML = """<kml xmlns="http://www.opengis.net/kml/2.2"
xmlns:gx="http://www.google.com/kml/ext/2.2">
<Placemark><name>a</name><gx:Track>
<when>2024-05-01T08:00:00Z</when><when>2024-05-01T08:01:00Z</when>
<gx:coord>9 53.5 0</gx:coord><gx:coord>9.5 53.5 0</gx:coord>
</gx:Track></Placemark></kml>"""
TCX = """   <?xml version="1.0"?><TrainingCenterDatabase><Activities><Activity><Id>a</Id>
<Lap><Track>""" + "".join(f"""<Trackpoint><Time>2024-05-01T08:0{minute}:00Z</Time><Position>
<LatitudeDegrees>53.5</LatitudeDegrees><LongitudeDegrees>{lon}</LongitudeDegrees>
</Position></Trackpoint>""" for minute, lon in ((0, 9), (1, 9.5))) + """
</Track></Lap></Activity></Activities></TrainingCenterDatabase>"""
NMEA = ("$GPRMC,080000,A,5330.000,N,00900.000,E,0.0,0.0,010524,,\r\n"
        "$GPRMC,080100,A,5330.000,N,00930.000,E,0.0,0.0,010524,,\r\n")


@pytest.mark.parametrize("content", [KML, TCX, NMEA, NMEA.encode("utf-8-sig")],
                         ids=["KML", "TCX", "NMEA", "NMEA with a mark"])
def test_gpsbabel(read, monkeypatch, content):
    monkeypatch.setenv("TZ", "America/New_York")
    assert [fix[1:4] for fix in read(content)] == [fix[1:4] for fix in FIXES]


def test_nmea_of_the_last_century(read):
    assert read(NMEA.replace("010524", "290296"))[0][3] == "1996-02-29 08:00:00"


def test_fit(read, refusal, save):
    subprocess.run(["gpsbabel", "-t", "-i", "gpx", "-f", save(gpx(RIDE)), "-o", "garmin_fit",
                    "-F", "ride.fit"], check=True)
    content = Path("ride.fit").read_bytes()
    assert [(round(lon, 5), round(lat, 5), time) for _, lon, lat, time, _ in read(content)] == [
        fix[1:4] for fix in FIXES]
    assert "GPSBabel cannot read it as FIT" in refusal(content[:40])


def test_without_gpsbabel(refusal, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "apt install gpsbabel" in refusal(KML)
