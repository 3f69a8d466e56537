"""GeoJSON, MF-JSON and Google's location history."""

import json

import pytest

TIMES = ["2024-05-01T08:00:00Z", "2024-05-01T08:10:00Z", "2024-05-01T08:20:00Z"]
POSITIONS = [[9, 53], [10, 54, 120.5], [11, 55]]
FIXES = [("a", 9, 53, "2024-05-01 08:00:00", "walk"), ("a", 10, 54, "2024-05-01 08:10:00", "bus"),
         ("a", 11, 55, "2024-05-01 08:20:00", "bus")]
LABELS = [fix[4] for fix in FIXES]


def feature(kind="LineString", coordinates=POSITIONS, **properties):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates},
            "properties": properties}


def collection(*features, **more):
    return {"type": "FeatureCollection", "features": list(features), **more}


def moving(times=TIMES, labels=LABELS, **geometry):
    return {"type": "Feature", "id": "a",
            "temporalGeometry": {"type": "MovingPoint", "coordinates": POSITIONS,
                                 "datetimes": TIMES, "interpolation": "Linear", **geometry},
            "temporalProperties": [{"datetimes": times,
                                    "mode": {"type": "Text", "values": labels}}]}


POINTS = [feature("Point", position, vessel="a", time=time, status=label, lat=0)
          for position, time, label in zip(POSITIONS, TIMES, LABELS)]

FORMS = {
    "coordTimes": feature(name="a", coordTimes=TIMES, label=LABELS),
    "coordinateProperties": feature(name="a", coordinateProperties={"times": TIMES}, mode=LABELS),
    "a label for each unit": collection(feature(id="a", datetimes=TIMES, state=LABELS[:2])),
    "milliseconds": feature(name="a", label=LABELS,
                            times=[1714550400000 + 600_000 * i for i in range(3)]),
    "moving": moving(),
    "an array": [moving()],
    "points": collection(*POINTS)}


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    assert read(json.dumps(FORMS[form])) == FIXES
    assert read(json.dumps(FORMS[form], sort_keys=True, indent=1).encode("utf-16")) == FIXES


def test_one_feature_a_line(read):
    assert read("\n".join(map(json.dumps, POINTS))) == FIXES


def test_options_name_properties(read):
    content = json.dumps(feature(name="b", ship="a", coordTimes=TIMES, label="x", how=LABELS))
    assert read(content, "--id", "ship", "--label", "how") == FIXES


def test_some_feature_must_have_the_named_label(read, refusal):
    content = json.dumps(collection(feature(times=TIMES), feature(times=TIMES, how="x")))
    assert [fix[4] for fix in read(content, "--label", "how")] == ["", "", "", "x", "x", "x"]
    assert 'none of its properties: "times", "how"' in refusal(content, "--label", "why")


def test_a_label_that_changes_between_fixes(read):
    content = moving(["2024-05-01T08:05:00Z", TIMES[2]], ["walk", "bus"],
                     coordinates=[[179, 0], [-177, 2], [-176, 2]])
    assert [fix[1:] for fix in read(json.dumps(content))] == [
        (179, 0, "2024-05-01 08:00:00", ""), (181, 1, "2024-05-01 08:05:00", "walk"),
        (-177, 2, "2024-05-01 08:10:00", "walk"), (-176, 2, "2024-05-01 08:20:00", "bus")]


@pytest.mark.parametrize("content, parts", [
    (moving(), 1),
    (moving(interpolation="Discrete"), 3),
    (feature("MultiLineString", [POSITIONS[:2], POSITIONS[2:]], coordTimes=[TIMES[:2], TIMES[2:]]),
     2),
    ({"type": "MovingPoint", "sequences": [{"coordinates": POSITIONS[:1], "datetimes": TIMES[:1]},
                                           {"coordinates": POSITIONS[1:], "datetimes": TIMES[1:]}]},
     2)])
def test_what_is_joined(raw_fixes, content, parts):
    owners = [fix[0] for fix in raw_fixes(json.dumps(content))]
    assert (len(owners), len(set(owners)), len({owner[:2] for owner in owners})) == (3, parts, 1)


@pytest.mark.parametrize("content, message", [
    (json.dumps(moving())[:-1], "broken or cut off"),
    ('{"a": ' * 200, "nested too deeply"),
    ({"a": 1}, "not GeoJSON"),
    (feature(coordTimes=TIMES[:2]), "feature 1: it has 3 positions, but 2 times"),
    (feature(coordTimes=TIMES, label=["a"] * 4), "4 labels"),
    (feature(coordinates=[1, 2, 3], coordTimes=TIMES), "not [longitude, latitude]"),
    (collection(moving(), crs={"properties": {"name": "EPSG:3857"}}), "EPSG:3857"),
    (moving(type="MovingPolygon"), "MovingPolygon"),
    (moving(interpolation="Cubic"), "Cubic")])
def test_refusals(refusal, content, message):
    assert message in refusal(content if isinstance(content, str) else json.dumps(content))


def test_features_without_times(read, capsys):
    assert read(json.dumps(collection(feature(), moving(), feature("Point", [1, 2])))) == FIXES
    assert "skipped 2 without a time for each position: features 1, 3" in capsys.readouterr().out


def test_arrays_longer_than_their_spools(read):
    lines = [feature(coordinates=[[i / 1000, n] for i in range(size)], times=TIMES[:1] * size)
             for n, size in enumerate([3, 21_000, 0, 5_000, 2])]
    assert [fix[1:3] for fix in read(json.dumps(collection(*lines)))] == [
        tuple(position) for line in lines for position in line["geometry"]["coordinates"]]


def test_our_own_output_comes_back(save, load, sql):
    sql("""CREATE EXTENSION irwi;
           CREATE TABLE original AS
           SELECT irwi_clean(irwi_track_agg(lon, 1, to_timestamp(1e9 + at), label), '1 hour') trip
           FROM (VALUES (179, 0, 'a'), (-179, 60, 'a'), (-178, 120, NULL), (-177, 180, 'b'),
                        (0, 9000, 'b'), (5, 20000, 'a'), (6, 20060, 'a')) v (lon, at, label)""")
    for number, function in enumerate(["irwi_as_geojson", "irwi_as_mfjson"]):
        [(content, expected)] = sql(f"SELECT {function}(trip)::text, trip::text FROM original")
        load(save(content), "--table", f"t{number}")
        assert sql(f"SELECT trip::text FROM t{number}") == [(expected,)]


def test_it_agrees_with_the_server(save, load, sql):
    lines = [POSITIONS[:2], [[179, 0], [-179, 1]]]
    features = [
        moving(), moving(interpolation="Step"), moving(interpolation="Discrete"),
        moving(["2024-05-01T08:05:00Z", TIMES[2]], ["walk", "tram"]),
        moving(coordinates=[9, 53], datetimes=TIMES[:1]),
        feature(datetimes=TIMES, how=["a", "b"]),
        feature("MultiLineString", lines, coordTimes=[TIMES[:2], TIMES[1:]], label=[["a"], ["b"]])]
    content = json.dumps(collection(*({**one, "id": i} for i, one in enumerate(features))))
    load(save(content))
    assert sql("SELECT name, trip::text FROM trips") == sql(
        "SELECT name, trajectory::text FROM irwi_from_geojson(%s::json)", content)


def test_googles_records(read):
    content = {"locations": [
        {"latitudeE7": 530000000, "longitudeE7": 2**32 - 95000000, "timestampMs": "1714550400000",
         "deviceTag": 7, "activity": [{"activity": [{"type": "ON_FOOT"}, {"type": "STILL"}]}]},
        {"latitudeE7": -1, "longitudeE7": 1, "timestamp": TIMES[1], "deviceTag": 7},
        {"timestamp": TIMES[2]}]}
    assert read(json.dumps(content), name="Records.json") == [
        ("Records", -9.5, 53, "2024-05-01 08:00:00", "on foot"),
        ("Records", 1e-7, -1e-7, "2024-05-01 08:10:00", "")]
    content["locations"][1]["deviceTag"] = 8
    assert [fix[0] for fix in read(json.dumps(content))] == ["file/7", "file/8"]


START, END, LATER = "2024-05-01T10:00:00.000+02:00", TIMES[2], "2024-05-01T09:00:00Z"
TIMELINES = {
    "Android": {"semanticSegments": [
        {"startTime": START, "endTime": LATER,
         "timelinePath": [{"point": "54.0°, 10.0°", "time": TIMES[1]}]},
        {"startTime": START, "endTime": END, "activity": {
            "start": {"latLng": "53.0°, 9.0°"}, "end": {"latLng": "55.0°, 11.0°"},
            "topCandidate": {"type": "IN_BUS"}}},
        {"startTime": END, "endTime": LATER,
         "visit": {"topCandidate": {"placeLocation": {"latLng": "55.0°, 11.0°"}}}}],
        "rawSignals": [{"wifiScan": {}},
                       {"position": {"LatLng": "54.0°, 10.0°", "timestamp": TIMES[1]}}]},
    "iOS": [
        {"startTime": START, "endTime": END, "activity": {
            "start": "geo:53.0,9.0", "end": "geo:55.0,11.0", "topCandidate": {"type": "in bus"}}},
        {"startTime": END, "endTime": LATER,
         "visit": {"hierarchyLevel": "0", "topCandidate": {"placeLocation": "geo:55.0,11.0"}}},
        {"startTime": END, "endTime": LATER,
         "visit": {"hierarchyLevel": "1", "topCandidate": {"placeLocation": "geo:55.1,11.1"}}},
        {"startTime": START, "endTime": LATER, "timelinePath": [
            {"point": "geo:54.0,10.0", "durationMinutesOffsetFromStartTime": "10"}]}],
    "a month of Takeout": {"timelineObjects": [
        {"activitySegment": {
            "startLocation": {"latitudeE7": 530000000, "longitudeE7": 90000000},
            "endLocation": {"latitudeE7": 550000000, "longitudeE7": 110000000},
            "duration": {"startTimestamp": START, "endTimestamp": END}, "activityType": "IN_BUS",
            "simplifiedRawPath": {"points": [
                {"latE7": 540000000, "lngE7": 100000000, "timestamp": TIMES[1]}]}}},
        {"placeVisit": {"location": {"latitudeE7": 550000000, "longitudeE7": 110000000},
                        "duration": {"startTimestamp": END, "endTimestamp": LATER}}}]}}


@pytest.mark.parametrize("form", TIMELINES)
def test_googles_timeline(read, form):
    assert {fix[1:] for fix in read(json.dumps(TIMELINES[form]))} == {
        (9, 53, "2024-05-01 08:00:00", "in bus"), (10, 54, "2024-05-01 08:10:00", "in bus"),
        (11, 55, "2024-05-01 08:20:00", "visit"), (11, 55, "2024-05-01 09:00:00", "")}
