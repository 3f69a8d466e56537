-- irwi_from_geojson and irwi_as_mfjson. Zone and date style must make no difference.
\i test/sql/begin.sql
SET timezone = 'Asia/Tokyo';
SET datestyle = 'SQL, DMY';
SET client_min_messages = notice;
\pset format unaligned
\pset tuples_only on
\pset null (null)

-- Times are printed in minutes, and @3 in a document is that minute in ISO 8601.
CREATE FUNCTION brief(trip irwi_trajectory) RETURNS text
RETURN regexp_replace(replace(trip::text, 'POINT', ''), '2000-01-01 00:0?(\d+):00\+00', '\1', 'g');
CREATE FUNCTION document(short text) RETURNS json
RETURN regexp_replace(short, '@(\d)', '"2000-01-01T00:0\1:00Z"', 'g')::json;
CREATE FUNCTION read(short text) RETURNS TABLE (name text, trip text)
BEGIN ATOMIC SELECT name, brief(trajectory) FROM irwi_from_geojson(document(short)); END;
CREATE FUNCTION line(coordinates text, properties text) RETURNS text
RETURN format('{"type": "Feature", "geometry": {"type": "LineString", "coordinates": %s},
                "properties": {%s}}', coordinates, properties);

-- Recorded lines: heights are left out, fixes sorted, and repeats dropped.
SELECT * FROM read($${"features": [
 {"type": "Feature", "id": 7, "properties": {"name": "Caf\u00e9 \"x\"", "tags": ["a", "b", "c"],
   "coordTimes": [@2, @0, null, "2000-01-01T01:01:00+01:00", @0]},
  "geometry": {"coordinates": [[3,0,9],[1,0,9],[7,7],[2,0],[1,0]], "type": "LineString"}},
 {"type": "Feature", "properties": {"time": @0},
  "geometry": {"type": "Point", "coordinates": [1,2]}},
 {"type": "Feature", "properties": null, "geometry": null},
 {"type": "Feature", "id": 8, "properties": {"label": ["walk", ["bus", "tram"]],
   "coordinateProperties": {"times": [[@0, @1], [@5, @6, @7]]}},
  "geometry": {"type": "MultiLineString", "coordinates": [[[0,0],[1,0]], [[5,0],[6,0],[7,0]]]}},
 {"type": "Feature", "properties": {"id": "epochs", "timestamps": [946684800, 946684860000]},
  "geometry": {"type": "LineString", "coordinates": [[0, 0], [1e0, -0.5]]}}],
 "type": "FeatureCollection"}$$);

-- Unnamed lines stay apart, but irwi's legs of one name are one trajectory.
SELECT * FROM read(format('[%s, %1$s, %s, %s, %s]', line('[[0,0],[1,1]]', '"coordTimes": [@0, @1]'),
    line('[[0,0],[1,1]]', '"times": [@0, @1], "label": "a", "id": 1'),
    line('[[0,0],[2,2]]', '"times": [@0, @1], "label": null, "id": 2'),
    line('[[1,1],[3,3]]', '"times": [@1, @2], "label": "b", "id": 1')));

-- The meridian is crossed the short way, unless a "crs" names a plane.
SELECT trip FROM unnest(ARRAY['[[179,0],[-177,4]]', '[[179,0],[183,4]]']) coordinates,
     read(line(coordinates, '"coordTimes": [@0, @4]'));
SELECT trip FROM unnest('{urn:ogc:def:crs:OGC:1.3:CRS84,EPSG:4326,EPSG:25832}'::text[]) crs,
     read(format('{"type": "FeatureCollection", "crs": {"properties": {"name": "%s"}},
                   "features": [%s]}', crs, line('[[179,0],[183,4]]', '"coordTimes": [@0, @4]')));

-- So does a line that looks like irwi's own. What irwi writes of a plane comes back unchanged.
SELECT trip FROM unnest(ARRAY['', ', "planar": false', ', "planar": true']) more,
     read(line('[[179,0],[-177,4]]', '"times": [@0, @4], "label": "a"' || more));
SELECT x, (irwi_from_geojson(irwi_as_geojson(trip))).trajectory::text = trip::text
FROM unnest('{100,179,500}'::float8[]) x,
     LATERAL (SELECT irwi_trajectory_agg(point(x * i, 0), to_timestamp(i), 'a')
              FROM unnest('{-1,1}'::int[]) i) t (trip);

-- MF-JSON's trajectories have a value for all, for each unit, or for each position.
SELECT trip FROM unnest(ARRAY['"mode": ["a"]', '"mode": ["a", "b"]', '"mode": ["a", "b", "c"]',
                              '"mode": ["a", "b"], "label": [null, "z"]']) labels,
     read(line('[[0,0],[1,0],[2,0]]', '"datetimes": [@0, @1, @2], "knots": [4, 5], ' || labels));
SELECT brief(trajectory) FROM irwi_from_geojson(label => 'knots', geojson =>
    document(line('[[0,0],[1,0],[2,0]]', '"datetimes": [@0, @1, @2], "knots": [4, 5.0]')));
SELECT brief(trajectory) FROM irwi_from_geojson(label => NULL, geojson =>
    document(line('[[0,0],[1,0]]', '"datetimes": [@0, @1], "mode": ["a"]')));
SELECT count(*) FROM irwi_from_geojson(NULL, 'mode');

-- Prisms. Labels with times of their own cut the units.
CREATE FUNCTION prism(more text, properties text DEFAULT '') RETURNS text
RETURN format('{"type": "Feature", "temporalProperties": [%s], "temporalGeometry": {
                "type": "MovingPoint", "coordinates": [[0,0],[4,0],[8,0]],
                "datetimes": [@0, @4, 946685280000] %s}}', properties, more);
SELECT trip FROM unnest('{Linear,Step,Discrete}'::text[]) kind,
     read(prism(format(', "interpolation": "%s"', kind)));
SELECT trip FROM read(prism('', '
    {"datetimes": [@0, @8], "photo": {"type": "Image", "values": ["p", "q"]}},
    {"datetimes": [@1, @2, @3, @5], "mode": {"type": "Text", "values": ["a", "a", "b", null]}},
    {"datetimes": [@7, @9], "mode": {"type": "Text", "values": ["c", "c"]}}'));

-- MobilityDB, new and old. What cannot be degrees is a plane.
SELECT trip FROM unnest(ARRAY[
    '{"type": "MovingPoint", "sequences": [
       {"coordinates": [[179,0],[-179,0]], "datetimes": ["2000-01-01T01:00:00+01", @2],
        "lower_inc": true, "upper_inc": false},
       {"coordinates": [[5,5]], "datetimes": [@5]}], "interpolation": "Linear"}',
    '{"type": "MovingGeomPoint", "coordinates": [[0,0],[200,0]], "datetimes": [@0, @1]}',
    '{"type": "MovingPoint", "coordinates": [[0,0],[1,1],[1,1]], "datetimes": [@0, @1, @2],
      "interpolations": ["Stepwise"]}',
    '{"type": "MovingPoint", "coordinates": [1, 2], "datetimes": "2000-01-01T00:03:00",
      "interpolations": ["Discrete"]}']) json, read(json);

-- Output
SELECT jsonb_pretty(irwi_as_mfjson('{
    "walk" [POINT(0 0)@2024-05-01 08:00Z, POINT(1 0)@2024-05-01 08:01:00.5Z],
    "end" [POINT(1 0)@2024-05-01 08:01:00.5Z]}')::jsonb);
SELECT irwi_as_mfjson('{[POINT(0 0)@2024-05-01 08:00Z], [POINT(500 1)@2024-05-01 09:00Z]}');
SELECT irwi_as_mfjson('{}'),
       (SELECT count(*) FROM irwi_from_geojson(irwi_as_geojson(irwi_trajectory '{}')));

-- Both forms come back to the bit, with gaps, overlaps, instants, jumps and odd labels.
SELECT setseed(0.5);
CREATE TABLE trips AS
WITH fixes AS (
    SELECT id, n, point(floor(random() * 3 - 1) * scale, floor(random() * 2) / 3) AS at,
           second(origin + sum(floor(random() * 1.7) / 8)
                           OVER (PARTITION BY id ORDER BY n)::numeric) AS t,
           (ARRAY['a', '', E'"\\\n€', NULL])[1 + floor(random() * 4)] AS label
    FROM generate_series(1, 600) id, generate_series(0, 1 + id % 7) n,
         LATERAL (SELECT (ARRAY[0.1, 180, 1e7])[1 + id % 3] AS scale,
                         (ARRAY[0, 0, 0, -7e10, 3e11])[1 + id % 5] AS origin) kind)
SELECT a.id, irwi_trajectory_agg(irwi_segment(a.at, a.t, b.at, b.t), a.label) AS trip
FROM fixes a JOIN fixes b ON a.id = b.id AND b.n - a.n IN (1, 4)
WHERE a.n = 0 OR random() < 0.8 GROUP BY a.id;
SELECT form, count(*), count(*) FILTER (WHERE trajectory::text = trip::text AND name IS NULL)
FROM trips, LATERAL (VALUES ('GeoJSON', irwi_as_geojson(trip)), ('MF-JSON', irwi_as_mfjson(trip)),
                            ('pretty', jsonb_pretty(irwi_as_mfjson(trip)::jsonb)::json))
         AS forms (form, json),
     irwi_from_geojson(json)
GROUP BY form ORDER BY form COLLATE "C";

-- Bad documents
SELECT outcome(format('SELECT read(%L)', bad)) FROM unnest(ARRAY[
    '5', 'null', '[1]', '{"locations": []}', '{"type": "FeatureCollection"}',
    line('[[0,0],[1,1]]', '"coordTimes": [@0]'),
    line('[[0,0],[1]]', '"coordTimes": [@0, @1]'),
    line('[[0,0],["1",1]]', '"coordTimes": [@0, @1]'),
    line('[[0,0],[1e999,1]]', '"coordTimes": [@0, @1]'),
    line('[[0,0],[35,139]]', '"coordTimes": [@0, @1]'),
    line('[[0,0],[566000,5934000]]', '"coordTimes": [@0, @1]'),
    line('[[0,0],[1,1]]', '"coordTimes": [@0, "now"]'),
    line('[[0,0],[1,1]]', '"coordTimes": [@0, 1e30]'),
    line('[[0,0],[1,1]]', '"datetimes": [@1, @0]'),
    line('[[0,0],[1,1]]', '"coordTimes": [@0, @1], "label": ["a", "b", "c"]'),
    line('[[0,0],[1,1]]', '"coordTimes": [@0, @1], "label": {}'),
    prism(', "interpolation": "Cubic"'),
    prism('', '{"datetimes": [@2, @1], "label": {"values": ["a", "b"]}}')]) bad;
SELECT * FROM irwi_from_geojson(document(prism('')), 'mode');
\set VERBOSITY default
\set SHOW_CONTEXT errors
SELECT * FROM irwi_from_geojson('[{"type": "Feature"}, {"type": "MovingPoint"}]');
SET client_min_messages = warning;
\i test/sql/end.sql
