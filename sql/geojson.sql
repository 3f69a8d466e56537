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
