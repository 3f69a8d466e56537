-- When a unit is in a window, and when a trajectory matches steps.
\i test/sql/begin.sql
\i test/sql/town.sql
\pset tuples_only on
\pset format unaligned

-- It is the moving point that counts, not the box around it.
\set diagonal 'move(0, 0, 0, 10, 10, 10)'
SELECT :diagonal && irwi_window(box '(6,0),(10,4)') AS beside,
       :diagonal && irwi_window(box '(5,0),(10,5)') AS touching_a_corner,
       :diagonal && irwi_window(box '(0,0),(2,2)', tstzrange(second(3), NULL)) AS too_late,
       :diagonal && irwi_window(box '(0,0),(2,2)', tstzrange(second(2), NULL)) AS just_in_time,
       :diagonal && irwi_window(box '(0,0),(2,2)', tstzrange(second(2), NULL, '()')) AS open_bound,
       :diagonal && irwi_window(during => 'empty') AS never,
       :diagonal && irwi_window() AS unrestricted \gx

-- An instant covers its whole line.
SELECT move(0, 0, 5, 10, 10, 5) && irwi_window(circle '<(5,5),1>');

-- A hole is outside, and its edge inside.
\set ring '''POLYGON((0 0,10 0,10 10,0 10,0 0),(2 2,8 2,8 8,2 8,2 2))'''
SELECT move(3, 3, 0, 7, 7, 1) && irwi_window(region => :ring),
       move(3, 3, 0, 8, 7, 1) && irwi_window(region => :ring);

-- Parts of a multipolygon may lie in a hole, or overlap.
SELECT move(5, 5, 0, 5, 5, 1) && irwi_window(region::irwi_region) FROM (VALUES
    ('MULTIPOLYGON(((0 0,9 0,9 9,0 9,0 0),(2 2,8 2,8 8,2 8,2 2)),((4 4,6 4,5 6,4 4)))'),
    ('MULTIPOLYGON(((0 0,6 0,6 6,0 6,0 0)),((4 4,9 4,9 9,4 9,4 4)))')) v (region);

-- No tolerance: the next float8 is outside, however large or small the numbers are.
SELECT move(0, 1, 0, 1, 1, 1) && irwi_window(box '(0,1.0000000000000002),(1,2)'),
       move(-1e308, -1e308, 0, 1e308, 1e308, 1) && irwi_window(box '(5e-324,-1),(1,0)'),
       move(-1e308, -1e308, 0, 1e308, 1e308, 1) && irwi_window(box '(0,-1),(1,0)'),
       move(-1e300, 5e-324, 0, 1e300, 5e-324, 1) && irwi_window(circle '<(0,0),0>'),
       move(-1e300, 5e-324, 0, 1e300, 5e-324, 1) && irwi_window(circle '<(0,0),5e-324>');

-- Rows.
SELECT trajectory_id, label FROM units
WHERE segment && irwi_window(region => :work, during => tstzrange(second(100), second(800)))
  AND label IN ('bus', 'taxi')
ORDER BY 1;

-- Walked at home, then took a bus, then got to work.
SELECT matches('units_irwi', irwi_step(:home, labels => '{walk}'), irwi_step(labels => '{bus}'),
               irwi_step(:work));
SELECT trajectory_id, step, heap_tid, segment, label
FROM irwi_sequential_units('units_irwi', irwi_step(:home, labels => '{walk}'),
                           irwi_step(labels => '{bus}'), irwi_step(:work))
ORDER BY step;

-- Order counts, also within one unit, as in trajectory 3. A table stands for its index.
SELECT matches('units', irwi_step(:home), irwi_step(:work));
SELECT matches('units', irwi_step(:work), irwi_step(:home));

-- Trajectory 1 leaves home at 10 and reaches work at 139. A limit on the wait moves the earliest
-- time of the step before it.
SELECT within, matches('units', irwi_step(:home), irwi_step(:work, within => within))
FROM unnest('{128.999999 s, 129 s, 135 s, 1 day}'::interval[]) within;

-- A unit that lasts matches a step twice, and an instant does not.
TRUNCATE units;
INSERT INTO units VALUES (1, move(0, 0, 0, 0, 0, 0.000001), 'walk'),
                         (2, move(0, 0, 0, 9, 0, 0), 'walk'), (2, move(9, 0, 0, 9, 9, 0), 'walk');
SELECT matches('units', irwi_step(labels => '{walk}'), irwi_step(labels => '{walk}'));

-- Time is continuous: that one microsecond has room for 64 steps, and for an order of places.
SELECT trajectory_id
FROM irwi_sequential_query('units', VARIADIC array_fill(irwi_step(), '{64}'));
INSERT INTO units VALUES (3, move(0, 0, 0, 50, 0, 0.000001), 'rocket');
SELECT matches('units', irwi_step(:home), irwi_step(:work)),
       matches('units', irwi_step(:work), irwi_step(:home));

-- NULL and empty.
TRUNCATE units;
INSERT INTO units VALUES (1, move(0, 0, 0, 1, 1, 1), NULL), (2, move(0, 0, 0, 1, 1, 1), ''),
                         (3, NULL, 'walk'), (NULL, move(0, 0, 0, 1, 1, 1), 'walk');
SELECT step, matches('units', step)
FROM unnest(ARRAY[irwi_step(), irwi_step(NULL, NULL, NULL, NULL), irwi_step(labels => '{""}'),
                  irwi_step(labels => '{walk}'), irwi_step(labels => '{}'),
                  irwi_step(labels => '{NULL}'), irwi_step(labels => '{NULL,""}'),
                  irwi_step(during => 'empty'), irwi_step(region => 'POLYGON EMPTY')]) step;

-- A lone literal is the region, although it looks like a cast.
SELECT irwi_window('CIRCLE(1 2,3)'), irwi_step('CIRCLE(1 2,3)'), irwi_window(NULL), irwi_step(NULL);

-- The earliest and the latest times there are.
TRUNCATE units;
INSERT INTO units VALUES
    (1, irwi_segment('(0,0)', '4714-11-24 00:00+00 BC',
                     '(50,0)', '294276-12-31 23:59:59.999999+00'));
SELECT matched_at
FROM irwi_sequential_query('units', irwi_step(), irwi_step(box '(50,0),(50,0)'));
\i test/sql/end.sql
