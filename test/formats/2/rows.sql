-- The same statements now leave bare children, retired pages, and runs with a scale for y.
\i test/formats/1/rows.sql

-- Singles that move or not, as doubles or as digits; runs with both scales, and with none.
CREATE TEMPORARY VIEW forms AS
SELECT 1000 + 10 * shape.id + length AS id,
       irwi_segment(point(x + i * dx, y), to_timestamp(i), point(x + (i + 1) * dx, y),
                    to_timestamp(i + 1)) AS segment
FROM (VALUES (1, 1.25, -2.5, 0.001), (2, 1.25, 2.5, 0), (3, 1 / 3.0, '-0'::float8, 0.001),
             (4, 1 / 3.0, 5e-324, 0), (5, -116.329183333333, 39.9847833333333, 0.1))
         shape (id, x, y, dx),
     unnest('{1, 9}'::int[]) length, generate_series(0, length - 1) i;

INSERT INTO units SELECT id, segment, 'l0' FROM forms;
INSERT INTO trips SELECT id, irwi_trajectory_agg(segment, 'l0') FROM forms GROUP BY id ORDER BY id;
VACUUM (FREEZE, INDEX_CLEANUP OFF) units, trips;
