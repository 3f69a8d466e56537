-- Conversion to and from the text of MobilityDB's tgeompoint and ttext.
SET timezone = UTC;
\pset format unaligned
\pset tuples_only on
\pset null (null)

-- "@3" stands for a time on the third of a month, both ways.
CREATE FUNCTION pg_temp.long(text) RETURNS text
RETURN regexp_replace($1, '@(\d)', '@2024-05-0\1 00:00:00+00', 'g');
CREATE FUNCTION pg_temp.short(text) RETURNS text
RETURN regexp_replace($1, '@2024-05-0(\d) 00:00:00\+00', '@\1', 'g');

PREPARE read(text, text) AS
SELECT pg_temp.short(irwi_from_mobilitydb(pg_temp.long($1), pg_temp.long($2))::text);
PREPARE write(text) AS
SELECT pg_temp.short(irwi_as_tgeompoint(t)), pg_temp.short(irwi_as_ttext(t))
FROM CAST(pg_temp.long($1) AS irwi_trajectory) t;

-- Every subtype of tgeompoint
EXECUTE read('POINT(1 2)@1', NULL);
EXECUTE read('{Point(1 2)@1, Point(3 4)@2}', NULL);
EXECUTE read('SRID=4326;(POINT(0 0)@1, POINT(1 0)@2, POINT(1 1)@3)', NULL);
EXECUTE read('SRID=4326,Interp=Step;[POINT(0 0)@1, POINT(1 0)@2, POINT(1 1)@3]', NULL);
EXECUTE read('Interp=Step;[SRID=4326;POINT(0 0)@1, SRID=4326;POINT(0 0)@2)', NULL);
EXECUTE read('{[POINT(0 0)@1, POINT(1 0)@2), [POINT(5 5)@2], (POINT(6 6)@2, POINT(7 7)@3]}', NULL);
EXECUTE read('[0101000020E6100000000000000000F03F0000000000000040@1,
               000000000140080000000000004010000000000000@2]', NULL);
EXECUTE read(NULL, '"walk"@1');

-- Every subtype of ttext. A unit is cut where its label changes.
\set line '[POINT(0 0)@1, POINT(2 0)@3, POINT(2 4)@5]'
EXECUTE read(:'line', '["walk"@1, "bus"@2, "bus"@5]');
EXECUTE read(:'line', '["walk"@1, "stop"@5]');
EXECUTE read(:'line', '{[walk@2, walk@3], ("a"b@c, \"@4, "a"b@c, \"@5)}');
EXECUTE read(:'line', '{"photo"@2, ""@3}');
EXECUTE read('{POINT(0 0)@1, POINT(1 0)@2, POINT(2 0)@3}', '["walk"@1, "bus"@2, "bus"@3)');
EXECUTE read(:'line', '["walk"@1, "bus"@4, "bus"@6]');

-- Bad text
EXECUTE read('[POINT(0 0)@2, POINT(1 0)@2]', NULL);
EXECUTE read('{[POINT(0 0)@1, POINT(1 0)@2], [POINT(1 0)@2]}', NULL);
EXECUTE read('(POINT(0 0)@1]', NULL);
EXECUTE read('[POINT(0 0)@1', NULL);
EXECUTE read('POINT(NaN 0)@1', NULL);
EXECUTE read('POINT Z (1 2 3)@1', NULL);
EXECUTE read('0101000080000000000000F03F00000000000000400000000000000840@1', NULL);
EXECUTE read('0101000020E6100000000000000000F03F00000000@1', NULL);
EXECUTE read('', NULL);
EXECUTE read(:'line', '["walk@1]');

-- Labels, a stretch without one, a jump between units, a gap and an instant
EXECUTE write('{"walk" [POINT(0 0)@1, POINT(1 0)@2, POINT(1 1)@3], "bus" [POINT(1 1)@3,
    POINT(2 2)@4], [POINT(2 2)@4, POINT(2 3)@5], "bus" [POINT(7 7)@5, POINT(8 8)@6],
    "stop" [POINT(9 9)@8]}');
EXECUTE write('{"walk" [POINT(0 0)@1, POINT(1 0)@2], "stop" [POINT(1 0)@2]}');
EXECUTE write('{[POINT(0 0)@1, POINT(1 0)@2]}');
EXECUTE write('{}');
SELECT irwi_as_tgeompoint('{[POINT(0.1 1e-20)@2024-05-01 08:00:00.000001]}', 4326);

-- What MobilityDB cannot represent
EXECUTE write('{"a" [POINT(0 0)@1, POINT(1 0)@2, POINT(2 0)@2, POINT(3 0)@2, POINT(3 1)@3]}');
EXECUTE write('{"a" [POINT(0 0)@1, POINT(1 0)@2, POINT(2 0)@2]}');
EXECUTE write('{"a" [POINT(0 0)@1, POINT(2 0)@3], "b" [POINT(1 0)@2]}');
EXECUTE write('{[POINT(0 0)@1, POINT(2 0)@3], [POINT(5 5)@2, POINT(6 6)@4]}');
EXECUTE write('{"say \"hi\"" [POINT(0 0)@1]}');

-- Random trajectories with gaps, jumps between units and missing labels come back as they were.
SELECT setseed(0.5);
CREATE TEMP TABLE mobility_fixes AS
SELECT id, n, point(random(), random()) AS at,
       timestamptz '2024-05-01' + (n + random() / 2) * interval '1 minute' AS t
FROM generate_series(1, 200) id, generate_series(1, 12) n;
CREATE TEMP TABLE mobility_trips AS
SELECT irwi_trajectory_agg(
           irwi_segment(CASE WHEN random() < 0.2 THEN point(9, 9) ELSE a.at END, a.t, b.at, b.t),
           (ARRAY['walk', 'a@b, [c]', ''])[1 + floor(random() * 4)]) AS trip
FROM mobility_fixes a JOIN mobility_fixes b ON b.id = a.id AND b.n = a.n + 1
WHERE random() < 0.8 GROUP BY a.id;
SELECT count(*), count(*) FILTER (
    WHERE irwi_from_mobilitydb(irwi_as_tgeompoint(trip), irwi_as_ttext(trip))::text = trip::text)
FROM mobility_trips;
