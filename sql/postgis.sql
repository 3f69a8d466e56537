-- irwi_postgis, with each of the three extensions in a schema of its own.
SELECT NOT EXISTS (SELECT FROM pg_available_extensions WHERE name = 'postgis') AS missing \gset
\if :missing
\echo SKIPPED: PostGIS is not installed
\quit
\endif
SET timezone = UTC;
\pset format unaligned
\pset null (null)
CREATE SCHEMA gis;
CREATE SCHEMA bridge;
CREATE EXTENSION postgis SCHEMA gis;
CREATE EXTENSION irwi_postgis SCHEMA bridge;

-- Casts need no schema on the search path.
SELECT irwi_step('SRID=4326;POLYGON Z((0 0 1,9 0 1,0 9 1,0 0 1))'::gis.geometry);
SET search_path = public, gis, bridge;

SELECT objid::regprocedure AS without_comment
FROM pg_depend JOIN pg_extension ON refobjid = pg_extension.oid
WHERE extname = 'irwi_postgis' AND deptype = 'e'
  AND NOT EXISTS (SELECT FROM pg_description d WHERE (d.classoid, d.objoid) = (classid, objid));

-- Regions
SELECT irwi_window(ST_MakeEnvelope(0, 0, 2, 1)), irwi_step(region => 'POLYGON EMPTY'::geometry);
SELECT irwi_step(NULL), irwi_window(NULL, NULL), irwi_step('BOX(0 0,1 1)'),
       irwi_step(NULL::geometry), irwi_step(box '((0,0),(1,1))');
SELECT irwi_step(ST_Point(1, 2));

-- No digit is lost, at any magnitude.
SELECT setseed(0.25);
SELECT count(*),
       count(*) FILTER (WHERE irwi_region(shape)::text = irwi_region(shape::polygon)::text)
FROM (SELECT ST_MakeEnvelope(-random() * 10 ^ e, 0, random() * 10 ^ e, random()) AS shape
      FROM generate_series(-30, 30) e, generate_series(1, 20)) shapes;

-- Points. Untyped arguments still mean what they do without irwi_postgis.
SELECT irwi_segment(ST_Point(1, 2), '2024-05-01', ST_Point(3, 4, 4326), '2024-05-02');
SELECT irwi_segment('(1,2)', '2024-05-01', '(3,4)', '2024-05-02'),
       irwi_segment(NULL, NULL, NULL, NULL);
SELECT irwi_segment(point(1, 2), '2024-05-01', '(3,4)', '2024-05-02');
SELECT irwi_trajectory_agg(at::geometry, t::timestamptz, 'walk')
FROM (VALUES ('POINT(3 4)', '2024-05-03'), (NULL, '2024-05-02'), ('POINT EMPTY', '2024-05-02'),
             ('POINT Z(1 2 9)', '2024-05-01')) AS fixes(at, t);
SELECT irwi_trajectory_agg(ST_Point(1, 2), t, NULL), irwi_trajectory_agg('(1,2)', t, NULL),
       irwi_trajectory_agg(NULL, t, NULL)
FROM generate_series(timestamptz '2024-05-01', '2024-05-02', '1 day') t;
\set VERBOSITY sqlstate
SELECT irwi_trajectory_agg(ST_MakeEnvelope(0, 0, 1, 1), now(), NULL);
\set VERBOSITY default

-- Lines
SELECT ST_AsText(irwi_segment(point(1, 2), '1970-01-01',
                              point(3, 4), '2024-05-01 0:0:0.5')::geometry);
SELECT ST_AsText(trip::geometry) FROM unnest(ARRAY[
    '{"a" [POINT(0 0)@1970-01-01, POINT(1 0)@1970-01-02],
      "b" [POINT(1 0)@1970-01-02, POINT(1 1)@1970-01-03]}',
    '{[POINT(0 0)@1969-12-31, POINT(1 0)@1970-01-02], [POINT(5 5)@1970-01-03]}',
    '{}']::irwi_trajectory[]) trip;

-- Seeded cases against PostGIS: stars with holes, multipolygons of them, and circles.
CREATE FUNCTION pg_temp.star(x float8, y float8, radius float8) RETURNS geometry
RETURN (SELECT ST_MakePolygon(ST_AddPoint(line, ST_StartPoint(line)))
        FROM (SELECT ST_MakeLine(ST_Point(x + r * cosd(a), y + r * sind(a)) ORDER BY a) AS line
              FROM (SELECT a, radius * (0.5 + random() / 2) AS r
                    FROM generate_series(0, 340, 20) a) corners) ring);
CREATE FUNCTION pg_temp.ring(x float8, y float8) RETURNS geometry
RETURN ST_Difference(pg_temp.star(x, y, 20), pg_temp.star(x, y, 8));

CREATE TEMP TABLE gis_cases AS
SELECT n, kind, centre, radius, first, first + 100 + floor(random() * 400) AS last,
       CASE kind WHEN 'polygon' THEN pg_temp.ring(centre[0], centre[1])
                 WHEN 'multipolygon' THEN ST_Collect(pg_temp.ring(centre[0] - 21, centre[1]),
                                                     pg_temp.ring(centre[0] + 21, centre[1]))
                 ELSE ST_Buffer(centre::geometry, radius, 256) END AS shape
FROM (SELECT n, (ARRAY['polygon', 'multipolygon', 'circle'])[1 + n % 3] AS kind,
             point(20 + random() * 60, 20 + random() * 60) AS centre, 2 + random() * 20 AS radius,
             floor(random() * 600) AS first
      FROM generate_series(1, 30) n) parameters;

CREATE TEMP TABLE gis_units AS
SELECT id, ST_MakeLine(ST_MakePointM(a[0], a[1], t), ST_MakePointM(b[0], b[1], t + 200)) AS line,
       irwi_segment(a, to_timestamp(t), b, to_timestamp(t + 200)) AS segment
FROM (SELECT id, point(random() * 100, random() * 100) AS a,
             point(random() * 100, random() * 100) AS b, floor(random() * 900) + 0.5 AS t
      FROM generate_series(1, 400) id) ends;
CREATE INDEX gis_index ON gis_units USING irwi (segment, id) WITH (fanout = 8);

-- When each unit first is in each case's region during its period, by PostGIS alone.
CREATE TEMP TABLE gis_expected AS
SELECT n, id, ST_InterpolatePoint(line, entry) AS entered
FROM gis_cases, gis_units, ST_GeometryN(ST_LocateBetween(line, first, last), 1) AS part,
     LATERAL (SELECT ST_ClosestPoint(ST_Intersection(part, shape), ST_StartPoint(part))) e(entry)
WHERE CASE kind WHEN 'circle' THEN ST_DWithin(part, centre::geometry, radius)
                ELSE ST_Intersects(part, shape) END;

CREATE TEMP VIEW gis_windows AS
SELECT n, kind, tstzrange(to_timestamp(first), to_timestamp(last), '[]') AS during,
       CASE kind WHEN 'circle' THEN irwi_region(circle(centre, radius))
                 ELSE irwi_region(shape) END AS region
FROM gis_cases;

-- PostGIS's circle has corners, so its times are less exact.
SELECT kind, count(*) > 300 AS many, count(*) FILTER (WHERE entered IS NULL) AS extra,
       count(*) FILTER (WHERE matched_at IS NULL) AS missing,
       max(abs(extract(epoch FROM matched_at[1]) - entered))
           < CASE kind WHEN 'circle' THEN 0.1 ELSE 1e-5 END AS same_times
FROM (SELECT n, trajectory_id AS id, matched_at
      FROM gis_windows, irwi_sequential_query('gis_index', irwi_step(region, during))) found
     FULL JOIN gis_expected USING (n, id) JOIN gis_cases USING (n)
GROUP BY kind ORDER BY kind;

CREATE TEMP VIEW gis_differences AS
SELECT count(*) AS differences
FROM (SELECT n, id FROM gis_windows, gis_units WHERE segment && irwi_window(region, during)) found
     FULL JOIN gis_expected USING (n, id)
WHERE found.id IS NULL OR gis_expected.id IS NULL;
SET enable_seqscan = off;
TABLE gis_differences;
RESET enable_seqscan;
DROP INDEX gis_index;
TABLE gis_differences;

-- The casts and GeoJSON, read back by PostGIS
SELECT bool_and(ST_AsBinary(segment::geometry) = ST_AsBinary(line)) FROM gis_units;
SELECT bool_and(ST_Equals(read, shape) AND ST_IsPolygonCCW(read))
FROM gis_cases, ST_GeomFromGeoJSON(irwi_as_geojson(shape)) AS parsed,
     ST_SetSRID(parsed, 0) AS read
WHERE kind <> 'circle';

SET client_min_messages = warning;
DISCARD TEMP;
DROP SCHEMA gis, bridge CASCADE;
