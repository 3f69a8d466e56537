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
SELECT irwi_region(shape) FROM unnest(ARRAY[
    'POINT ZM(1 2 3 4)', 'POINT EMPTY', 'MULTIPOINT(1 2,EMPTY,3 4)', 'LINESTRING M(0 0 7,1 1 8)',
    'MULTILINESTRING((0 0,1 1),EMPTY,(2 2,3 3))', 'GEOMETRYCOLLECTION EMPTY',
    'GEOMETRYCOLLECTION(POINT EMPTY,MULTIPOLYGON(((0 0,9 0,0 9,0 0),(1 1,2 1,1 2,1 1))),
                        POLYGON((20 0,21 0,20 1,20 0)),LINESTRING EMPTY)']::geometry[]) shape;
SELECT irwi_region('GEOMETRYCOLLECTION(POINT(1 2),LINESTRING(0 0,1 1))'::geometry);
SELECT irwi_region('CIRCULARSTRING(0 0,1 1,2 0)'::geometry);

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
SELECT irwi_trajectory_agg(ST_MakeEnvelope(0, 0, 1, 1), now(), NULL);

-- SRIDs must agree within a call or a group, and be in degrees where the Earth is meant.
CREATE TEMP TABLE gis_fixes (t, at) AS VALUES
    (timestamptz '2024-05-01', ST_Point(179, 10, 4326)), ('2024-05-02', ST_Point(-179, 12)),
    ('2024-05-03', ST_Point(5, 5, 25832)), ('2024-05-04', ST_Point(6, 6, 4258));
SELECT irwi_segment(ST_Point(1, 2, 4326), '2024-05-01', ST_Point(3, 4, 25832), '2024-05-02');
SELECT irwi_trajectory_agg(at, t, NULL ORDER BY t) FROM gis_fixes;
SELECT ST_SRID(at), irwi_num_units(irwi_trajectory_agg(at, t, NULL))
FROM gis_fixes GROUP BY 1 ORDER BY 1;
SELECT irwi_track_agg(at, t, NULL ORDER BY t) FROM gis_fixes WHERE ST_SRID(at) <> 25832;
SELECT irwi_track_agg(at, t, 'a'), irwi_track_agg(at::geography, t, 'a')
FROM gis_fixes WHERE t < '2024-05-03';
SELECT irwi_near(ST_Point(6, 6, 4258), 5), irwi_near('POINT(1 2)'::geography, 5),
       irwi_near('(1,2)', 5), irwi_near(ST_Point(5, 5, 25832), 5, planar => true),
       irwi_near('POINT EMPTY'::geometry, 5);
SELECT irwi_near(ST_Point(566000, 5934000), 5);
\set VERBOSITY sqlstate
SELECT irwi_near(ST_Point(5, 5, 25832), 5);
SELECT irwi_track_agg(at, t, NULL) FROM gis_fixes WHERE ST_SRID(at) = 25832;
\set VERBOSITY default

-- Lines, and points for what stands still
SELECT ST_AsText(irwi_segment('(1,2)', '1970-01-01', '(1,2)', '1970-01-02')::geometry);
SELECT ST_AsText(irwi_segment(point(1, 2), '1970-01-01',
                              point(3, 4), '2024-05-01 0:0:0.5')::geometry);
SELECT ST_AsText(trip::geometry), ST_IsValid(trip::geometry) AS valid,
       ST_Intersects(trip::geometry, ST_Point(5, 5)) AS at_five
FROM unnest(ARRAY[
    '{"a" [POINT(0 0)@1970-01-01, POINT(1 0)@1970-01-02],
      "b" [POINT(1 0)@1970-01-02, POINT(1 1)@1970-01-03]}',
    '{[POINT(0 0)@1969-12-31, POINT(1 0)@1970-01-02], [POINT(5 5)@1970-01-03]}',
    '{[POINT(0 0)@1970-01-01, POINT(1 0)@1970-01-02],
      [POINT(5 5)@1970-01-03, POINT(5 5)@1970-01-04, POINT(6 5)@1970-01-05]}',
    '{[POINT(5 5)@1970-01-01, POINT(5 5)@1970-01-02, POINT(5 5)@1970-01-03]}',
    '{[POINT(5 5)@1970-01-01]}',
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

-- Geography against PostGIS. Stars with holes lie on the meridian, around and beside the poles, and
-- elsewhere. Places nearer to an edge than it is followed are left out.
CREATE FUNCTION pg_temp.earth_ring(centre geography, meters float8) RETURNS geometry
RETURN (SELECT ST_AddPoint(line, ST_StartPoint(line))
        FROM (SELECT ST_MakeLine(ST_Project(centre, meters * (0.5 + random() / 2),
                                            radians(a))::geometry ORDER BY a) AS line
              FROM generate_series(7, 359, 30) a) ring);
CREATE FUNCTION pg_temp.is_in(at geometry, region irwi_region) RETURNS boolean
RETURN irwi_segment(at, '2024-05-01', at, '2024-05-01') && irwi_window(region);

CREATE TEMP TABLE gis_stars AS
SELECT centre, meters, ST_MakePolygon(pg_temp.earth_ring(centre, meters),
                                      ARRAY[pg_temp.earth_ring(centre, meters / 3)]) AS corners
FROM unnest('{10 53,180 -17,-178 60,175 0,30 89.9,-100 -88,170 84}'::text[]) place,
     CAST(format('POINT(%s)', place) AS geography) centre, unnest('{3e4,6e5,2e6}'::float8[]) meters;
CREATE TEMP TABLE gis_places AS
SELECT centre, meters, corners, ST_Project(centre, meters * 1.2 * random(), 6.28 * random()) AS at
FROM gis_stars, generate_series(1, 100);

-- In the gnomonic projection around its centre, a star's great circles are straight.
CREATE FUNCTION pg_temp.flat(shape geometry, centre geography) RETURNS geometry
RETURN ST_Transform(shape, '+proj=longlat +R=6371000',
                    format('+proj=gnom +R=6371000 +lon_0=%s +lat_0=%s',
                           ST_X(centre::geometry), ST_Y(centre::geometry)));
SELECT count(*) FILTER (WHERE expected) > 500 AS many,
       count(*) FILTER (WHERE expected <> pg_temp.is_in(at, region)) AS differences
FROM (SELECT centre, corners, irwi_region(corners::geography) AS region,
             ST_Collect(at::geometry) AS places
      FROM gis_places GROUP BY centre, corners) star,
     pg_temp.flat(corners, centre) AS flat, ST_Dump(places) AS place (path, at),
     ST_Dump(pg_temp.flat(places, centre)) AS seen,
     ST_Intersects(flat, seen.geom) AS expected
WHERE seen.path = place.path AND NOT ST_DWithin(ST_Boundary(flat), seen.geom, 3);

SELECT bool_and(ST_IsValid(map)) AS valid, bool_and(ST_XMin(map) >= -180 AND ST_XMax(map) <= 180)
FROM gis_stars, ST_GeomFromGeoJSON(irwi_as_geojson(corners::geography)) AS map;

-- A line stays within a millionth of its length of PostGIS's, and its parts end at the meridian.
SELECT ST_NumGeometries(map) AS parts,
       (SELECT max(ST_Distance(geom::geography, line, false)) < 1e-6 * ST_Length(line)
        FROM ST_DumpPoints(ST_Segmentize(map, 0.1))) AS close
FROM unnest(ARRAY['LINESTRING(170 60,-150 65)', 'LINESTRING(-20 -30,20 30)',
                  'LINESTRING(180 0,-170 5,-180 10)', 'LINESTRING(10 80,-169 80)']::geography[])
         AS line,
     ST_GeomFromGeoJSON(irwi_as_geojson(line)) AS map;
SELECT irwi_step('POINT(1 2)'::geography), irwi_region('POLYGON EMPTY'::geography);

-- irwi_near as GeoJSON is valid, and has what is within the distance.
SELECT bool_and(ST_IsValid(map) AND ST_IsPolygonCCW(map)) AS valid,
       bool_and(ST_XMin(map) >= -180 AND ST_XMax(map) <= 180) AS on_the_map, sum(wrong) AS wrong
FROM unnest('{10 53,180 -17,-179 60,0 90,30 -89.9,90 0,0 0}'::text[]) place,
     CAST(format('POINT(%s)', place) AS geography) centre,
     unnest('{50,3e5,1.0002e7,1.5e7}'::float8[]) meters,
     ST_GeomFromGeoJSON(irwi_as_geojson(irwi_near(centre, meters))) AS map,
     LATERAL (SELECT count(*) AS wrong
              FROM unnest('{0.3,0.9998,1.0002,1.2}'::float8[]) share, generate_series(1, 360, 17) a,
                   ST_Project(centre, share * meters, radians(a)) AS at
              WHERE ST_Intersects(map, at::geometry) <> (share < 1)) places;

SET client_min_messages = warning;
DISCARD TEMP;
DROP SCHEMA gis, bridge CASCADE;
