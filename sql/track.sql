-- irwi_track_agg, irwi_clean, irwi_label, irwi_length, irwi_speed and irwi_stops, by example.
\i test/sql/begin.sql
\pset format unaligned
\pset tuples_only on
\pset null (null)
-- Fixes are written "x y second label", with commas between them.
CREATE FUNCTION fixes(list text) RETURNS TABLE (n bigint, x float8, y float8, t timestamptz, l text)
BEGIN ATOMIC
    SELECT n, nullif(f[1], '-')::float8, nullif(f[2], '-')::float8,
           second(nullif(f[3], '-')::numeric), f[4]
    FROM string_to_table(list, ', ') WITH ORDINALITY v (fix, n), string_to_array(fix, ' ') f;
END;
CREATE FUNCTION track(list text) RETURNS irwi_trajectory
RETURN (SELECT irwi_track_agg(x, y, t, l ORDER BY n) FROM fixes(list));
CREATE FUNCTION plane(list text) RETURNS irwi_trajectory
RETURN (SELECT irwi_trajectory_agg(point(x, y), t, l ORDER BY n) FROM fixes(list));
CREATE FUNCTION brief(trip irwi_trajectory) RETURNS text
RETURN (SELECT string_agg(format('%s%s@%s-%s@%s', label,
                                 irwi_start_point(segment), seconds(irwi_start_time(segment)),
                                 irwi_end_point(segment), seconds(irwi_end_time(segment))), ' ')
        FROM irwi_units(trip));

SELECT example, brief(track(list)) FROM (VALUES
    ('east', '179 10 0 a, -177 14 40 a'),
    ('west, in any order', '179 10 40 a, -177 14 0 a'),
    ('half way round', '-90 0 0, 90 0 10'),
    ('up to 360', '179 0 0, 185 0 60, 360 0 70'),
    ('down to -360', '-179 0 0, -185 0 60'),
    ('touching', '179 0 0, -180 0 10, 178 0 20'),
    ('along it', '180 0 0, -180 5 10'),
    ('a fix on it', '179 0 0, 180 0 10, -178 0 20'),
    ('a fix that looks like a cut', '179 0 0, 180 0 10, -179 0 20'),
    ('in no time', '179 0 0, -179 2 0'),
    ('last label', '0 0 0 a, 1 0 10 b'),
    ('last label on it', '179 0 0 a, -180 0 10 b'),
    ('no last label', '0 0 0 a, 1 0 10'),
    ('repeats', '0 0 0 a, 1 0 10 a, 360 0 0 a, 1 0 10 a'),
    ('lone', '181 90 0 a'),
    ('nulls', '- 0 0, 0 - 1, 0 0 -')) v (example, list);

SET client_min_messages = notice;
SELECT brief(track('9 53 0, 181 91 1, NaN 53 2, 9 NaN 3, 10 53 4'));
SELECT brief(track('181 91 0'));
SELECT brief(irwi_track_agg(x, y, t, l) OVER (ORDER BY n))
FROM fixes('2 0 20 c, NaN 0 5, 2 0 20 c, 0 0 0 a, 3 0 20 b');
SET client_min_messages = warning;
SELECT outcome(format('SELECT track(%L)', list))
FROM unnest('{10 91 0, 53.5 -90.00001 0, 360.5 0 0, -Infinity 0 0, 565000 5930000 0}'::text[]) list;
SELECT irwi_track_agg(0, 0, 'infinity', NULL);

-- A degree of the equator is 111 km, so 20,000 metres a second allow one in 10 seconds.
SELECT example, brief(irwi_clean(track(list), max_gap => '60 s', max_speed => 20000)) FROM (VALUES
    ('nothing wrong', '0 0 0 a, 1 0 60 b'),
    ('pause', '0 0 0 a, 1 0 10 a, 2 0 100 b, 3 0 110 b'),
    ('pauses only', '0 0 0 a, 1 0 100 b, 2 0 200 c'),
    ('lone wrong fix', '0 0 0 a, 50 0 10 b, 2 0 20 a'),
    ('every other fix', '0 0 0, 50 0 10, 2 0 20, 50 0 30, 4 0 40'),
    ('wrong fix in a pause', '0 0 0, 50 0 50, 2 0 100'),
    ('wrong fix in a jump', '0 0 0, 1 0 10, 90 0 20, 40 0 30, 41 0 40'),
    ('jump', '0 0 0, 1 0 10, 50 0 20, 51 0 30'),
    ('wrong first fix', '50 0 0, 1 0 10, 2 0 20'),
    ('all too fast', '0 0 0, 10 0 10, 20 0 20, 30 0 30'),
    ('two places at once', '0 0 0, 1 0 10, 1.5 0 10, 2 0 20'),
    ('over the meridian', '179.5 0 0, -179.5 0 60'),
    ('pause over it', '179.5 0 0, -179.5 0 100'),
    ('no pause, by a fix on it', '179.5 0 0, 180 0 50, -179.5 0 100'),
    ('wrong fix beyond it', '179 0 0, -100 0 10, 179.5 0 20'),
    ('wrong fix while crossing', '179.5 0 0, 100 0 10, -179.5 0 20'),
    ('wrong fix on it', '170 0 0, 180 9 10, -170 0 20, -170 0 30')) v (example, list);
SELECT brief(irwi_clean(plane('0 0 0, 100 0 1, 90000 0 2, 300 0 3'), NULL, 100, planar => true));
SELECT brief(irwi_clean(plane('0 0 0, 1000 0 1, 2000 0 100'), '1 min')) AS nothing_measured;
SELECT brief(irwi_clean(track('0 0 0, 90 0 0, 91 0 99999'))), irwi_clean('{}', '1 s', 1),
       irwi_clean(NULL, '1 s');

CREATE FUNCTION span(low numeric, high numeric, bounds text DEFAULT '[)') RETURNS tstzrange
RETURN tstzrange(second(low), second(high), bounds);
SELECT example, brief(irwi_label(plane('0 0 0 old, 10 0 10'), periods, labels::text[])) FROM (VALUES
    ('nested', ARRAY[span(4, 6), span(1, 9)], '{walk,train}'),
    ('begin together', ARRAY[span(1, 6), span(1, 9)], '{walk,train}'),
    ('same bounds', ARRAY[span(1, 9), span(1, 9)], '{train,subway}'),
    ('unbounded', ARRAY[span(5, NULL), span(NULL, NULL)], '{late,NULL}'),
    ('no time', ARRAY[span(5, 5, '[]'), span(10, 10, '[]'), span(11, 11, '[]')], '{a,b,c}'),
    ('touching', ARRAY[span(-5, 0, '[]'), span(10, 15)], '{a,b}'),
    ('empty', ARRAY[span(5, 5), NULL], '{a,b}'),
    ('no spans', NULL, NULL)) v (example, periods, labels);
SELECT brief(irwi_label(irwi_clean(plane('0 0 0, 1 0 1, 50 0 50, 51 0 51'), '10 s'),
                        ARRAY[span(20, 30)], '{bus}')) AS in_a_gap;

-- Every span lies inside the one before, and none is lost.
SELECT irwi_num_units(trip), cardinality(irwi_labels(trip))
FROM (SELECT irwi_label(plane('0 0 0, 1 0 100000'), array_agg(span(i, 100000 - i)),
                        array_agg(i::text)) FROM generate_series(0, 49999) i) v (trip);

-- A degree of the equator is 111,319.49 m, and a quarter of a meridian 10,001,966 m.
SELECT irwi_length(s)::integer, irwi_speed(s)::integer, irwi_length(s, planar => true),
       irwi_speed(s, planar => true)
FROM (VALUES (move(0, 0, 0, 1, 0, 10)), (move(179.5, 0, 0, 180.5, 0, 10)), (move(0, 0, 5, 1, 0, 5)),
             (move(0, 90, 0, 100, 90, 10))) v (s);
SELECT abs(irwi_length(track('20 0 0, 20 90 1')) - 10001966) < 20,
       irwi_length(irwi_clean(track('0 0 0, 1 0 1, 8 0 100, 9 0 101'), '1 min'))::integer,
       abs(irwi_length(track('170 60 0, -170 60 1')) -
           irwi_length(move(-10, 60, 0, 10, 60, 1))) < 1e-6,
       irwi_length(plane('0 0 0, 3000 4000 1'), planar => true), irwi_length(irwi_trajectory '{}');

SELECT example, seconds(ARRAY[lower(period), upper(period)]), center FROM (VALUES
    ('two stops', '0 0 0, 7 7 10, 7 7 70, 9 9 80, 9 9 139, 1 1 150, 1 1 160, 1 1 300'),
    ('a pause is a gap', '7 7 0, 7 7 100, 7 7 2000, 7 7 2100'),
    ('on the meridian', '180 5 0, -180 5 100'),
    ('never', '0 0 0, 1 0 100, 0 0 200')) v (example, list),
    irwi_stops(irwi_clean(track(list), '10 min'), meters => 50, lasting => '1 min');
SELECT seconds(ARRAY[lower(period), upper(period)]), round(abs(center[0])::numeric, 6),
       round(center[1]::numeric, 6)
FROM irwi_stops(track('179.9999 5 0, -179.9999 5 50, 179.9999 5 100'), 50, '1 min');
SELECT seconds(ARRAY[lower(period), upper(period)]), round(center[1]::numeric, 6)
FROM irwi_stops(track('0 89.9997 0, 120 89.9997 50, 240 89.9997 100, 0 89.9997 150'), 60, '1 min');

-- Walking in and out, with jitter of up to 30 m in between, is one stop where it happened.
SELECT count(*), max(center <-> point(0, 0)) < 5
FROM (SELECT irwi_trajectory_agg(CASE WHEN i < 0 THEN point(i, 0)
                                      WHEN i > 3000 THEN point(3000 - i, 0)
                                      ELSE point(30 * sin(i * i) * i / 3000, 0) END,
                                 second(i), NULL)
      FROM generate_series(-500, 3500) i) v (trip),
     irwi_stops(trip, 50, '5 min', planar => true);

SELECT outcome('SELECT ' || call) FROM (VALUES
    ($$irwi_length(move(0, 0, 0, 565000, 0, 1))$$),
    ($$irwi_speed(move(0, -90.5, 0, 0, 0, 0))$$),
    ($$irwi_length(plane('0 0 0, -361 0 1'))$$),
    ($$irwi_clean(plane('0 0 0, 0 100 1'), max_speed => 5)$$),
    ($$irwi_stops(plane('0 0 0, 0 100 1'), 5, '1 s')$$),
    ($$irwi_clean('{}', '-1 s')$$),
    ($$irwi_clean('{}', '1 month')$$),
    ($$irwi_clean('{}', max_speed => 'NaN')$$),
    ($$irwi_stops('{}', -1, '1 s')$$),
    ($$irwi_stops('{}', 1, '-1 s')$$),
    ($$irwi_label('{}', ARRAY[span(0, 1)], '{a,b}')$$),
    ($$irwi_label('{}', ARRAY[span(0, 1)], NULL)$$)) v (call);
\i test/sql/end.sql
