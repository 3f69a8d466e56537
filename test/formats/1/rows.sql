-- Leaves that were loaded, split and vacuumed; notes; a dictionary of several pages; a buffer.
CREATE TEMPORARY VIEW source AS
SELECT i, i / 20 - 5 AS id,
       irwi_segment(point(i % 37 / 7.0, i % 23), to_timestamp(i * 1.5),
                    point((i + 1) % 37 / 7.0, (i + 1) % 23), to_timestamp(i * 1.5 + 1.5)) AS segment,
       CASE WHEN i % 50 = 0 THEN i || repeat('-', 900) WHEN i % 7 > 0 THEN 'l' || i / 3 % 5 END
           AS label
FROM generate_series(1, 600) i;

INSERT INTO units SELECT id, segment, label FROM source WHERE i <= 300;
REINDEX INDEX units_irwi;
DELETE FROM units WHERE label = 'l1' AND id < 0;
VACUUM units;
INSERT INTO units SELECT id, segment, label FROM source WHERE i BETWEEN 301 AND 550;
INSERT INTO units VALUES (NULL, NULL, NULL), (1, NULL, 'l2');
ALTER INDEX units_irwi SET (buffered = on);
INSERT INTO units SELECT id, segment, label FROM source WHERE i > 550;

INSERT INTO trips
SELECT id, irwi_trajectory_agg(segment, left(label, 5)) FROM source GROUP BY id ORDER BY id;
INSERT INTO trips VALUES (100, NULL), (101, '{}');

INSERT INTO queries
SELECT id, region, irwi_window(region, during), irwi_step(region, during, '{l0,l2,"é"}', '1 minute')
FROM (VALUES (1, 'BOX(1 2,Infinity 9)'::irwi_region, tstzrange(to_timestamp(9), NULL, '()')),
             (2, 'CIRCLE(2 10,4)', tstzrange(to_timestamp(0), to_timestamp(800), '[]')),
             (3, 'MULTIPOLYGON(((0 0,1 0,2 1,3 0,4 1,5 0,5 9,4 8,3 9,2 8,0 9,0 0),
                                (1 2,2 2,2 5,1 2)), ((0 20,5 20,5 22,0 20)))', NULL))
         shapes (id, region, during);

-- Frozen rows are visible on any server. The indexes are left as they are.
VACUUM (FREEZE, INDEX_CLEANUP OFF) units, trips, queries;
