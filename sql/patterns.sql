-- Patterns by example. Times are seconds.
\i test/sql/begin.sql
\i test/sql/town.sql
\pset tuples_only on
\pset format unaligned
CREATE FUNCTION seconds(r tstzrange) RETURNS text
RETURN left(r::text, 1) || seconds(lower(r)) || ',' || seconds(upper(r)) || right(r::text, 1);
CREATE FUNCTION seconds(tstzrange[]) RETURNS text RETURN (SELECT string_agg(seconds(r), ' ') FROM unnest($1) r);
CREATE FUNCTION listed(trip irwi_trajectory) RETURNS text
RETURN (SELECT string_agg(concat_ws(' ', label, irwi_start_point(segment), seconds(irwi_period(segment))), '; ')
        FROM irwi_units(trip));

-- Trip 5 waits at home, goes out and comes back. Its signal is lost from 500 to 520.
INSERT INTO units VALUES
    (5, move(0, 0, 0, 0, 0, 300), 'wait'), (5, move(0, 0, 300, 10, 0, 400), 'walk'),
    (5, move(10, 0, 400, 10, 0, 500), NULL), (5, move(10, 0, 520, 10, 0, 600), NULL),
    (5, move(10, 0, 600, 0, 0, 700), 'walk');
CREATE VIEW trips AS SELECT trajectory_id, irwi_trajectory_agg(segment, label) AS trip FROM units GROUP BY 1;
\set stop 'box ''(9,-1),(11,1)'''
\set walk 'labels => ''{walk}'''

SELECT question, matches('units', VARIADIC steps),
       ARRAY(SELECT trajectory_id FROM trips WHERE trip @@ steps ORDER BY 1)
FROM (VALUES
    ('from home to work', ARRAY[irwi_step(:home, at_start => true), irwi_step(:work, at_end => true)]),
    ('at home for 310 s', ARRAY[irwi_step(:home, lasting => '310 s')]),
    ('and for longer', ARRAY[irwi_step(:home, lasting => '310.000001 s')]),
    ('left and came back', ARRAY[irwi_step(:home), irwi_step(outside => :home), irwi_step(:home)]),
    ('away for 380 s', ARRAY[irwi_step(:home), irwi_step(:home, after => '380 s', avoiding => irwi_step(:home))]),
    ('and for longer', ARRAY[irwi_step(:home), irwi_step(:home, after => '381 s', avoiding => irwi_step(:home))]),
    ('changed directly', ARRAY[irwi_step(:walk), irwi_step(except_labels => '{walk}', directly => true)]),
    ('never reached work', ARRAY[irwi_step(:stop), irwi_step(at_end => true, avoiding => irwi_step(:work))]),
    ('work before home', ARRAY[irwi_step(:work, avoiding => irwi_step(:home))]),
    ('walked all the way', ARRAY[irwi_step(:walk, at_start => true, at_end => true, lasting => '0')]),
    ('at the stop for 200 s', ARRAY[irwi_step(:stop, lasting => '200 s')]),
    ('despite the signal', ARRAY[irwi_step(:stop, lasting => '200 s', max_break => '20 s')]),
    ('at certain times', ARRAY[irwi_step(:work, times => tstzmultirange(tstzrange(second(1), second(139)),
                                                                      tstzrange(second(495), NULL)))])
) q (question, steps);

-- Visits, whose ends are open where the step stops short of a boundary.
SELECT step, seconds(ARRAY(SELECT irwi_visits(trip, step)))
FROM trips, unnest(ARRAY[irwi_step(:home), irwi_step(outside => :home), irwi_step(:home, lasting => '11 s'),
                         irwi_step(outside => :home, max_break => '20 s'), irwi_step(:home, at_end => true),
                         irwi_step(:work)]) step
WHERE trajectory_id = 5;

-- Visits A1 A2 B1 B2 A3 B3 give (A2, B1) and (A3, B3).
SELECT occurrence, seconds(visits)
FROM (SELECT irwi_trajectory_agg(move(0, 0, 10 * i, 0, 0, 10 * i + 5), label) AS trip
      FROM unnest('{A,A,B,B,A,B}'::text[]) WITH ORDINALITY l (label, i)) t,
     irwi_occurrences(trip, irwi_step(labels => '{A}'), irwi_step(labels => '{B}'));
SELECT trajectory_id, occurrence, seconds(visits)
FROM irwi_sequential_occurrences('units', irwi_step(:home), irwi_step(:stop));

-- Clipping keeps what lies in a visit, not what touches it.
SELECT step, listed(irwi_clip(trip, step)), irwi_clip(trip, step) IS NULL
FROM trips, unnest(ARRAY[irwi_step(:walk), irwi_step(:home), irwi_step(outside => :stop, lasting => '100 s'),
                         irwi_step(:walk, max_break => '200 s'), irwi_step(box '(5,0),(5,0)'),
                         irwi_step(:work)]) step
WHERE trajectory_id = 5;
SELECT listed(irwi_clip(trip, irwi_step(box '(10,0),(12,0)')))
FROM (SELECT irwi_trajectory_agg(point(x, 0), second(t), 'walk')
      FROM (VALUES (0, 0), (10, 10), (0, 20)) v (x, t)) t (trip);

SELECT trajectory_id, label, seconds(period), irwi_num_units(trajectory)
FROM trips, irwi_episodes(trip) WHERE trajectory_id > 3 ORDER BY 1, period;
SELECT count(*), irwi_clip('{}', irwi_step()) IS NULL, '{}'::irwi_trajectory @@ irwi_step(at_end => true)
FROM irwi_episodes('{}');

-- Text and binary forms. A step of the first four arguments has those of version 1.0.
CREATE TABLE forms AS SELECT unnest(ARRAY[
    irwi_step(:home, NULL, '{a}', '1 s', directly => false, at_start => false),
    irwi_step(outside => circle '<(1,2),3>', except_labels => '{"it''s \"a\"",NULL,""}',
              times => '{(,2024-01-01Z],(2024-02-01Z,2024-03-01Z),[2024-04-01Z,infinity)}'),
    irwi_step(times => '{}', except_labels => '{}', max_break => '0', lasting => '1 day', after => '0.5 s'),
    irwi_step(labels => '{abc}', avoiding => irwi_step(:work, labels => '{x}', max_break => '1 min'),
              directly => true, at_start => true, at_end => true)]) AS step;
SELECT step, left(irwi_step_send(step)::text, 8), irwi_step_send(step::text::irwi_step) = irwi_step_send(step)
FROM forms;
\copy forms TO 'results/steps.data' (FORMAT binary)
\copy forms FROM 'results/steps.data' (FORMAT binary)
SELECT count(*) FROM forms GROUP BY step::text;

-- Nonsense.
SELECT outcome(format('SELECT matches(''units'', %s)', steps)) FROM unnest(ARRAY[
    'irwi_step(after => ''1 s'')', 'irwi_step(directly => true)',
    'irwi_step(), irwi_step(at_start => true)',
    'irwi_step(), irwi_step(at_end => true), irwi_step()',
    'irwi_step(), irwi_step(), irwi_step(after => ''2 s'', within => ''1 s'')',
    'irwi_step(), irwi_step(avoiding => irwi_step(avoiding => irwi_step()))',
    'irwi_step(avoiding => irwi_step(lasting => ''1 s''))',
    'irwi_step(avoiding => irwi_step(avoiding => irwi_step(avoiding => irwi_step())))',
    'irwi_step(lasting => ''-1 s'')', 'irwi_step(max_break => ''1 month'')', 'irwi_step(after => ''-1 day'')',
    '''STEP(times {[2024-02-01Z,2024-03-01Z),[2024-01-01Z,2024-01-02Z)})''',
    '''STEP(at_end, at_end)''']) steps;
CREATE INDEX unlabelled ON units USING irwi (segment, trajectory_id);
SELECT outcome($$SELECT matches('unlabelled', irwi_step(avoiding => irwi_step(except_labels => '{a}')))$$);
DROP INDEX unlabelled;

-- 64 steps that each avoid something, and both anchors, are more than one pass takes.
SELECT trajectory_id, seconds(matched_at[64])
FROM irwi_sequential_query('units', VARIADIC
    irwi_step(at_start => true, avoiding => irwi_step()) ||
    array_fill(irwi_step(avoiding => irwi_step(labels => '{taxi}')), '{62}') ||
    irwi_step(at_end => true, avoiding => irwi_step(labels => '{bus}'), after => '150 s'));

-- Long units that overlap, and more periods and visits than are handled at once.
CREATE TABLE slow AS
SELECT 1 AS id, move(0, 0, 100 * i, 1, 0, 100 * i + 900 + j) AS segment
FROM generate_series(0, 19) i, generate_series(0, 9) j;
CREATE INDEX ON slow USING irwi (segment, id);
SET work_mem = '64kB';
WITH asked AS (SELECT range_agg(tstzrange(second(i), second(i + i % 2 / 2.0), '[]')) AS times,
                      (SELECT irwi_trajectory_agg(segment, NULL) FROM slow) AS trip
               FROM generate_series(1, 3000) i)
SELECT (SELECT range_agg(v) FROM irwi_visits(trip, irwi_step(times => times)) v) = times
           * multirange(irwi_period(trip)),
       (SELECT count(*) FROM irwi_sequential_occurrences('slow', irwi_step(times => times, lasting => '0.5 s'),
                                                         irwi_step(times => times, after => '1 s'))),
       (SELECT count(*) FROM irwi_sequential_units('slow', irwi_step(times => times)))
FROM asked;
RESET work_mem;

-- An anchor or an avoided step reads nothing of trajectories that fail anyway, and few pages of few.
CREATE TABLE many AS
SELECT id, move(id + i, 0, i, id + i + 1, 0, i + 1) AS segment
FROM generate_series(0, 200000, 50) id, generate_series(0, 9) i;
CREATE INDEX plain ON many USING irwi (segment, id);
CREATE INDEX bloom ON many USING irwi (segment, id) WITH (id_sets = bloom);
CREATE FUNCTION pages(index regclass, step irwi_step) RETURNS numeric
RETURN (SELECT sum(pages_read) FROM irwi_explain(index, step));
SELECT pages(i, irwi_step(lasting => '1 h', at_end => true, avoiding => irwi_step())) = pages(i, irwi_step(lasting => '1 h')),
       pages(i, irwi_step(:work, at_start => true)) < pages(i, irwi_step()) / 3
FROM unnest('{plain,bloom}'::regclass[]) i;

-- irwi_weekly against the server's own clock, every quarter of an hour, around changes of time.
SELECT zone, from_time, to_time, count(*) FILTER (WHERE is_due), count(*) FILTER (WHERE is_due <> (times @> t))
FROM (VALUES ('Europe/Berlin', timestamptz '2024-03-28Z'), ('europe/berlin', '2024-10-24Z'),
             ('Australia/Lord_Howe', '2024-04-04Z'), ('Pacific/Apia', '2011-12-27Z'),
             ('America/Sao_Paulo', '2017-10-12Z'), ('UTC', '1999-12-29Z')) z (zone, start),
     (VALUES (time '02:30', time '04:00'), ('01:45', '02:15'), ('22:00', '02:30'), ('00:00', '24:00'))
         h (from_time, to_time),
     irwi_weekly(tstzrange(start, start + '8 days'), '{5,6,7}', from_time, to_time, zone) times,
     generate_series(start, start + '8 days -1 s', '15 min') t, timezone(zone, t) clock,
     LATERAL (SELECT extract(isodow FROM clock) >= 5 AND clock::time >= from_time
                         AND (clock::time < to_time OR to_time < from_time)
                     OR extract(isodow FROM clock - interval '1 day') >= 5 AND clock::time < to_time
                         AND to_time < from_time) d (is_due)
GROUP BY 1, 2, 3, start ORDER BY start, 2;
SELECT irwi_weekly('(2024-10-27 00:10Z,2024-11-03 01:10Z]', '{7}', '02:00', '02:30', 'Europe/Berlin');
SELECT irwi_weekly('empty', '{1}', '1:00', '2:00', 'UTC'), irwi_weekly('[2024-01-01Z,2025-01-01Z)', '{1}', '1:00', '1:00', 'UTC');
SELECT outcome(format('SELECT irwi_weekly(%L, %L, ''8:00'', ''9:00'', %L)', during, days, zone))
FROM (VALUES ('[2024-01-01,)', '{1}', 'UTC'), ('[2024-01-01,infinity]', '{1}', 'UTC'),
             ('[2024-01-01,9024-01-01]', '{1}', 'UTC'), ('empty', '{0}', 'UTC'), ('empty', '{NULL}', 'UTC'),
             ('empty', '{1}', 'Mars'), ('empty', '{1}', '+02:00')) v (during, days, zone);

-- The SELECTs that stand in for an index mean the same under all settings.
CREATE SCHEMA decoy;
CREATE FUNCTION decoy.lower(text) RETURNS text IMMUTABLE RETURN 'taxi';
CREATE INDEX picky ON units USING irwi (segment, lower(label), trajectory_id)
WHERE irwi_start_time(segment) >= '2000-01-01 00:00:01Z' AND (irwi_end_point(segment))[0] < 50.00000000000001::float8
  AND label <> ALL ('{NULL}'::text[] || label) IS NOT TRUE;
SELECT matches('picky', irwi_step(labels => '{bus,taxi}'));
CREATE TABLE child () INHERITS (units);
SET TimeZone = 'Asia/Shanghai';
SET DateStyle = 'SQL, DMY';
SET extra_float_digits = -3;
SET array_nulls = off;
SET search_path = decoy, pg_catalog, test, public;
SELECT matches('picky', irwi_step(labels => '{bus,taxi}'));
DROP SCHEMA decoy CASCADE;
\i test/sql/end.sql
