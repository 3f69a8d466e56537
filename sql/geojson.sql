-- GeoJSON output. The cast to jsonb proves that it is JSON; times are in UTC in any zone.
SET timezone = 'Asia/Tokyo';
\pset format unaligned
\pset tuples_only on
\pset null (null)

\set segment '[POINT(0.1 -2)@2024-05-01 08:00+00, POINT(1e30 4)@2024-05-01 08:05:00.25+00]'
SELECT irwi_as_geojson(:'segment'::irwi_segment);
SELECT irwi_as_geojson(:'segment'::irwi_segment, label)::jsonb #>> '{properties,label}' = label
FROM unnest(ARRAY['', 'Straße', E'"\\\n\x01</script>']) label;
SELECT irwi_as_geojson(NULL::irwi_segment, 'walk');

-- A feature ends at a gap and at a change of label.
SELECT jsonb_array_elements(irwi_as_geojson(irwi_trajectory '{
    "walk" [POINT(0 0)@2024-05-01 08:00Z, POINT(1 0)@2024-05-01 08:01Z,
            POINT(1 1)@2024-05-01 08:02Z],
    "bus" [POINT(1 1)@2024-05-01 08:02Z, POINT(5 1)@2024-05-01 08:03Z],
    "bus" [POINT(6 1)@2024-05-01 09:00Z, POINT(7 1)@2024-05-01 09:01Z],
    [POINT(9 9)@2024-05-01 10:00Z]}')::jsonb -> 'features');
SELECT irwi_as_geojson(irwi_trajectory '{}');

-- Outer rings come out counterclockwise and holes clockwise, whichever way they went in.
SELECT irwi_as_geojson(region)::jsonb FROM unnest(ARRAY[
    'BOX(0 0,2 1)',
    'POLYGON((0 0,0 9,9 0,0 0),(1 1,2 1,1 2,1 1))',
    'POLYGON((0 0,9 0,0 9,0 0),(1 1,1 2,2 1,1 1))',
    'MULTIPOLYGON(((0 0,9 0,0 9,0 0),(1 1,1 2,2 1,1 1)),((20 0,21 0,20 1,20 0)))',
    'POLYGON EMPTY']::irwi_region[]) region;

-- A circle becomes a closed ring of points on it.
SELECT count(*), count(DISTINCT vertex),
       bool_and(abs((point((vertex -> 0)::float8, (vertex -> 1)::float8) <-> '(3,4)') - 2) < 1e-12)
FROM jsonb_array_elements(irwi_as_geojson(circle '<(3,4),2>')::jsonb #> '{coordinates,0}') vertex;

SELECT irwi_as_geojson(box '((0,0),(Infinity,1))');

-- Points and lines, and a box over the 180th meridian, which RFC 7946 wants cut in two.
SELECT irwi_as_geojson(region) FROM unnest(ARRAY[
    'POINT(1 2)', 'MULTIPOINT((1 2),(3 4))', 'LINESTRING(0 0,1 1,2 0)',
    'MULTILINESTRING((0 0,1 1),(2 2,3 3))', irwi_near(point(190, 2), 0),
    irwi_near(point(1, 2), 3e7), irwi_bbox(170, -20, -170, -10)]::irwi_region[]) region;

-- The polygons of irwi_near, each with the extent of its rings in whole degrees.
SELECT centre, meters, (SELECT string_agg(extent, ' ' ORDER BY extent COLLATE "C") FROM (
           SELECT format('(%s %s,%s %s)', min(x), min(y), max(x), max(y)) AS extent
           FROM jsonb_path_query(irwi_as_geojson(irwi_near(centre, meters))::jsonb,
                                 'strict $.coordinates.** ? (@[0][0].type() == "number")')
                    WITH ORDINALITY AS rings (ring, n),
                jsonb_array_elements(ring) AS vertex,
                round((vertex -> 0)::numeric) AS x, round((vertex -> 1)::numeric) AS y
           GROUP BY n) extents)
FROM (VALUES (point(10, 0), 111e3), (point(179, 0), 333e3), (point(20, -89), 333e3),
             (point(90, 0), 18e6)) AS caps (centre, meters);

-- A track ends a feature at the meridian, and begins the next on the other side.
SELECT jsonb_path_query(irwi_as_geojson(irwi_track_agg(lon, lat, to_timestamp(lat), NULL))::jsonb,
                        '$.features.geometry.coordinates')
FROM (VALUES (179, 0), (-177, 4)) AS fixes (lon, lat);
