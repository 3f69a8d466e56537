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

-- A roster, and id sets with sieves.
INSERT INTO names
SELECT 'boat ' || i % 150,
       irwi_segment(point(i % 17, i % 19), to_timestamp(i), point(i % 13, i % 19), to_timestamp(i + 1))
FROM generate_series(1, 300) i;
REINDEX INDEX names_irwi;

-- The regions and the parts of steps that format 1 did not have.
INSERT INTO patterns
SELECT region, irwi_step(region, except_labels => '{l3}', lasting => '1 s', max_break => '2 s')
FROM (VALUES (irwi_near(point(2, 10), 300000)),
             (irwi_near((SELECT trip FROM trips WHERE id = 4), 2, planar => true))) regions (region);

VACUUM (FREEZE, INDEX_CLEANUP OFF) units, trips, names, patterns;
