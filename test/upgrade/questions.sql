-- A program written against the released version. It must print the same with every later one.
TABLE units ORDER BY 1, 2;
TABLE trips ORDER BY 1;
SELECT *, irwi_region_send(region), irwi_step_send(step) FROM zones ORDER BY 1;
TABLE routes ORDER BY 1, 2;
REFRESH MATERIALIZED VIEW visitors;
TABLE visitors ORDER BY 1, 2;
SELECT name, went_by(region, 'bus'), went_by_late(region) FROM zones ORDER BY 1;

SET enable_seqscan = off;
SELECT name, count(*) FROM zones JOIN units ON segment && "window" GROUP BY 1 ORDER BY 1;
SELECT name, id FROM zones JOIN trips ON trip @@ ARRAY[fallback, step] ORDER BY 1, 2;
SELECT segment <-> point(7.5, 2.25) FROM units ORDER BY 1 LIMIT 20;
SELECT trajectory_id, step, segment, label
FROM irwi_sequential_units(index => 'units_irwi', VARIADIC steps => ARRAY[
    irwi_step(box '(0,0),(5,5)'), irwi_step(circle '<(9,2),1>', within => '5 min')])
ORDER BY 1, 2, 3;
SELECT irwi_check('units', true), irwi_check('trips_irwi', true), units FROM irwi_stats('units');

SELECT irwi_step(), irwi_step(NULL), irwi_step('BOX(0 0,1 1)'), irwi_step(NULL, NULL, NULL, NULL),
       irwi_step('BOX(0 0,1 1)', '[2024-01-01Z,)', '{a}', '1 hour'), irwi_step(within => '1 hour'),
       irwi_window(during => 'empty');
PREPARE by_position AS SELECT irwi_step($1, $2, $3, $4);
EXECUTE by_position('CIRCLE(0 0,1)', NULL, '{a}', '1 min');
PREPARE by_name AS SELECT irwi_step(labels => $1, region => $2);
EXECUTE by_name('{a}', 'CIRCLE(0 0,1)');

-- Changes that leave the answers as they were.
INSERT INTO units SELECT * FROM walks(1001, 1030);
INSERT INTO trips SELECT id, irwi_trajectory_agg(segment, label) FROM walks(1001, 1030) GROUP BY id;
INSERT INTO zones VALUES ('new', 'BOX(0 0,1 1)');
SELECT count(*) FROM routes;
DELETE FROM units WHERE id > 1000;
DELETE FROM trips WHERE id > 1000;
DELETE FROM zones WHERE name = 'new';
VACUUM ANALYZE units, trips;
