-- What is fuzzed, with examples to start from. Needs the variables library, seed and seconds.
CREATE EXTENSION irwi;
UPDATE pg_proc SET probin = :'library'
WHERE probin ~ '(^|/)irwi$' AND proname !~ '_(handler|event|support|selectivity|analyze)$';
CREATE FUNCTION fuzz(reader regproc, examples text[], seed bigint, seconds float8) RETURNS void
    AS :'library' LANGUAGE C STRICT;

CREATE TABLE examples (type regtype, example text);
INSERT INTO examples VALUES
    ('irwi_segment', '[POINT(1 2)@2024-05-01 08:00:00+00, POINT(3 4)@2024-05-01 08:05:00+00]'),
    ('irwi_segment', 'SRID=4326;[point(-0 1e-7)@0044-03-15 BC,point(3 4)@2024-05-01T08:05:00.5Z]'),
    ('irwi_region', 'BOX(0 0,1.5 Infinity)'),
    ('irwi_region', 'CIRCLE(1 2,3)'),
    ('irwi_region', 'POLYGON EMPTY'),
    ('irwi_region', 'NEAR(179.5 -89,100000)'),
    ('irwi_region', 'NEAR({"a" [POINT(179 89)@2024-05-01 08:00Z, POINT(180 90)@2024-05-01T09:00+00],
        [POINT(1 1)@2024-05-01 08:30:00.5-01]},50)'),
    ('irwi_region', 'CIRCLE(PACKED("a", "b",
        BfhniQkAAAAAAAAA4H8BCDicHAABAAAAAADo/wELCNASEwD9///////n/wE=),5)'),
    ('irwi_region', 'MULTIPOINT((1 2),3 4,EMPTY,5 6,7 8,9 0,1 1,2 2,3 3,4 4)'),
    ('irwi_region', 'MULTILINESTRING((0 0,1 1),EMPTY,(2 2,2 2,3 5))'),
    ('irwi_region', 'POLYGON((0 0,9 0,9 9,8 9,7 8,6 9,5 8,4 9,3 8,0 9,0 0),(1 1,2 1,2 2,1 1))'),
    ('irwi_region', 'SRID=4326;MULTIPOLYGON(((0 0,4 0,4 4,0 0)),EMPTY,((5 5,6 5,6 6,5 5)))'),
    ('irwi_window', 'WINDOW(during empty)'),
    ('irwi_window', 'WINDOW(during (,2024-05-01 08:00:00+02])'),
    ('irwi_step', 'STEP()'),
    ('irwi_step', 'STEP(labels {"bus","a \"b\" \\","Straße",""}, within "1 day 00:10:00.5")'),
    ('irwi_step', 'STEP(within "00:10:00", region BOX(0 0,1 1), during [2024-05-01,), labels {})'),
    ('irwi_step', 'STEP(outside BOX(0 0,1 1), except_labels {"a"}, max_break "00:01:00",
        times {[2024-01-01Z,2024-01-02Z),(2024-02-01Z,)}, lasting "01:00:00", after "00:00:01",
        avoiding STEP(labels {"b"}), directly, at_start, at_end)'),
    ('irwi_trajectory', '{}'),
    ('irwi_trajectory', 'PACKED("a", "b",
        BfhniQkAAAAAAAAA4H8BCDicHAABAAAAAADo/wELCNASEwD9///////n/wE=,
        AQjQEhOAAAAAAAAAEAEBAQE=)'),
    ('irwi_trajectory', '{[POINT(1 1)@2024-05-01], "ä\"" [POINT(2 2)@2024-05-01]}'),
    ('irwi_trajectory', '{"walk" [POINT(0 0)@2024-05-01 08:00:00+00, POINT(1 0)@2024-05-01 08:05,
        POINT(1 2.5)@2024-05-01 08:06], "bus" [POINT(1 2.5)@2024-05-01 08:06,
        POINT(7 7)@2025-01-01],
        "walk" [POINT(5 5)@2023-01-01, POINT(5 5)@2024-06-01]}');
INSERT INTO examples
SELECT 'irwi_window', format('WINDOW(region %s, during [2024-05-01,2024-05-02))', example)
FROM examples WHERE type = 'irwi_region'::regtype;

CREATE TABLE readers AS
SELECT unnest(ARRAY[typinput, typreceive]) AS reader,
       ARRAY(SELECT example FROM examples WHERE type = t.oid) AS examples
FROM pg_type t
WHERE typname ~ '^irwi_' AND typtype = 'b';

CREATE FUNCTION read_tgeompoint(input text) RETURNS irwi_trajectory
    RETURN irwi_from_mobilitydb(input);
CREATE FUNCTION read_ttext(input text) RETURNS irwi_trajectory
    RETURN irwi_from_mobilitydb('[POINT(0 0)@2024-05-01, POINT(4 4)@2024-05-05]', input);
CREATE FUNCTION read_gpx(input text) RETURNS irwi_trajectory
    RETURN coalesce((SELECT (array_agg(trajectory))[1]
                     FROM irwi_from_gpx(irwi_decode_xml(convert_to(input, 'UTF8')))), '{}');
CREATE FUNCTION write_region(input text) RETURNS irwi_region
    RETURN CASE WHEN irwi_as_geojson(input::irwi_region)::jsonb ? 'type'
                THEN input::irwi_region END;
CREATE FUNCTION read_geojson(input text) RETURNS irwi_trajectory
    RETURN coalesce((SELECT (array_agg(trajectory))[1] FROM irwi_from_geojson(input::json)), '{}');

INSERT INTO readers VALUES
    ('write_region', ARRAY['NEAR(179.5 -89,200000)', 'NEAR(-90 0.5,1.5e7)', 'POINT(1 2)']),
    ('read_tgeompoint', ARRAY[
        'POINT(1 2)@2024-05-01 08:00:00+00',
        '{POINT(1 2)@2024-05-01, POINT(3 4)@2024-05-02}',
        'SRID=4326;(POINT(1 2)@2024-05-01, POINT(3 4)@2024-05-02, POINT(5 4)@2024-05-03]',
        'Interp=Step;{[POINT(1 2)@2024-05-01, POINT(3 4)@2024-05-02], [POINT(0 0)@2024-05-03]}']),
    ('read_ttext', ARRAY[
        '"walk"@2024-05-01',
        '["walk"@2024-05-01, "b\"us"@2024-05-02 12:00, "b\"us"@2024-05-05]',
        '{["walk"@2024-04-01, "walk"@2024-05-02), ("ä"@2024-05-03, "ä"@2024-06-01]}']),
    ('read_gpx', ARRAY[
        '<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><name>a</name><type>walk</type><trkseg>
         <trkpt lat="1.5" lon="2"><ele>3</ele><time>2024-05-01T08:00:00Z</time></trkpt>
         <trkpt lat="2" lon="3"><time>2024-05-01T10:01:00.5+02:00</time></trkpt>
         <trkpt lat="2" lon="4"/></trkseg><trkseg/></trk></gpx>',
        '<gpx><trk><trkseg><trkpt lat="1" lon="2"><time>2024-05-01T08:00:00</time></trkpt>
         </trkseg></trk><trk/></gpx>',
        '<?xml version="1.0" encoding="cp1252"?><!DOCTYPE gpx [<!ENTITY e "<type>ä</type>">]>
         <gpx xmlns:o="urn:o"><trk>&e;<o:name/>
         <trkpt lat="1" lon="179"><time>2024-05-01T08:00Z</time>
         </trkpt><trkpt lat="2" lon="-179"><time><![CDATA[2024-05-02T08:00:00,5-0130]]></time>
         </trkpt></trk></gpx>']),
    ('read_geojson', ARRAY[
        irwi_as_geojson(irwi_trajectory '{"a" [POINT(0 0)@2024-05-01, POINT(1 1)@2024-05-02],
                                          [POINT(1 1)@2024-05-02]}')::text,
        irwi_as_mfjson('{"ä\"" [POINT(0 0)@2024-05-01, POINT(900 1)@2024-05-02],
                         [POINT(2 2)@2024-05-03]}')::text,
        '{"type":"Feature","id":1,"geometry":{"type":"MultiLineString","coordinates":[[[179,1,5],
         [182,2]],[]]},"properties":{"coordTimes":[[1714550400,null],[]],"label":["a","b"]}}',
        '[{"type":"Feature","geometry":{"type":"LineString","coordinates":[[1,1],[2,2]]},
         "properties":{"datetimes":[0,1000],"state":["a"]}}]',
        '{"type":"Feature","temporalGeometry":{"type":"MovingPoint","coordinates":[[1,1],[2,2]],
         "datetimes":[0,9],"interpolation":"Step"},"temporalProperties":[{"datetimes":[1,2,3],
         "mode":{"type":"Text","values":["a",null,"b"]}}]}',
        '{"type":"MovingPoint","sequences":[{"coordinates":[1,2],
         "datetimes":"2024-05-01T08:00+01"}],
         "crs":{"properties":{"name":"EPSG:4326"}},"interpolations":["Discrete"]}']);

SET client_min_messages = error;
SELECT fuzz(reader, examples, :seed, :seconds / (SELECT count(*)::float8 FROM readers))
FROM readers;
