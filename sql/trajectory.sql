-- irwi_trajectory: the aggregates, the accessors and irwi_split.
\i test/sql/begin.sql
CREATE FUNCTION brief(trip irwi_trajectory) RETURNS text
RETURN (SELECT string_agg(format('%s %s@%s-%s@%s', label,
                                 (irwi_start_point(segment))[0], seconds(irwi_start_time(segment)),
                                 (irwi_end_point(segment))[0], seconds(irwi_end_time(segment))),
                          ', ')
        FROM irwi_units(trip));

CREATE TABLE fixes (n serial, example text, x float8, t numeric, label text);
INSERT INTO fixes (example, x, t, label) VALUES
    ('any order', 2, 20, 'end'), ('any order', 0, 0, 'walk'), ('any order', 1, 10, 'bus'),
    ('ties', 5, 0, 'a'), ('ties', 3, 0, 'b'), ('ties', 4, 0, 'c'), ('ties', 9, 1, 'd'),
    ('missing', 0, 0, NULL), ('missing', NULL, 1, 'b'), ('missing', 2, NULL, 'c'),
    ('missing', 3, 3, 'd'),
    ('repeats', 0, 0, 'a'), ('repeats', 1, 1, 'a'), ('repeats', 0, 0, 'a'), ('repeats', 1, 1, 'a'),
    ('relabelled', 0, 0, 'a'), ('relabelled', 0, 0, 'b'), ('relabelled', 1, 1, 'b'),
    ('lone', 7, 7, 'a'), ('lone twice', 7, 7, 'a'), ('lone twice', 7, 7, 'a'),
    ('nothing', NULL, NULL, 'a');
SELECT example, brief(irwi_trajectory_agg(point(x, 0), second(t), label ORDER BY n))
FROM fixes GROUP BY example ORDER BY min(n);
SELECT irwi_trajectory_agg(point(x, 0), second(t), label) IS NULL AS no_rows FROM fixes WHERE false;

-- As a window function it sees the rows so far.
SELECT brief(irwi_trajectory_agg(point(x, 0), second(t), label) OVER (ORDER BY n))
FROM fixes WHERE example = 'any order' ORDER BY n;

-- Units keep their gaps and overlaps.
CREATE TABLE trips AS
SELECT irwi_trajectory_agg(s, label) AS trip FROM (VALUES
    (move(90, 0, 1000, 91, 5, 1010), 'walk'), (move(0, 0, 0, 1, 0, 10), 'walk'), (NULL, 'car'),
    (move(1, 0, 10, 2, 0, 20), 'bus'), (move(1, -1, 12, 2, 0, 14), NULL),
    (move(2, 0, 20, 3, 0, 900), 'bus'), (move(3, 0, 900, 4, 0, 990), 'bus')) v (s, label);
SELECT brief(trip), irwi_num_units(trip), irwi_labels(trip), irwi_box(trip), irwi_period(trip),
       irwi_start_point(trip), irwi_end_point(trip), irwi_start_time(trip), irwi_end_time(trip),
       irwi_position(trip, second(5)) AS on_the_way, irwi_position(trip, second(995)) AS in_a_gap
FROM trips \gx
SELECT irwi_num_units(t), irwi_labels(t), irwi_box(t), irwi_period(t), t @@ irwi_step() AS matches
FROM CAST('{}' AS irwi_trajectory) t;

SELECT trip @@ irwi_step(labels => '{bus}') AS one_step,
       trip @@ ARRAY[irwi_step(labels => '{bus}'), irwi_step(labels => '{walk}')] AS two,
       trip @@ ARRAY[irwi_step(labels => '{bus}'),
                     irwi_step(labels => '{walk}', within => '9 s')] AS too_slow,
       trip && irwi_window(box '(3,0),(3,0)') AS in_window,
       trip && irwi_window(box '(10,-9),(80,9)') AS in_a_gap
FROM trips;

-- A piece ends at a pause or a jump, be it a unit or a gap. One just at the limit is neither.
SELECT max_gap, max_distance, brief(piece)
FROM trips,
     (VALUES (1, NULL::interval, NULL::float8), (2, '880 s', 86), (3, '879 s', NULL),
             (4, NULL, 85), (5, '10 s', 10)) v (n, max_gap, max_distance),
     irwi_split(trip, max_gap, max_distance) WITH ORDINALITY piece
ORDER BY n, ordinality;
SELECT count(*) FROM irwi_split(NULL, '1 s');

-- The packed text, which dumps hold and so must always be read: walk from 1 at -5 s to -2.5 at
-- 10 s, bus to 3 at 20 s, and an instant without a label at 4 at 30 s.
SELECT brief('PACKED("walk", "bus", BfhniQkAAAAAAAAA4H8BCDicHAABAAAAAADo/wELCNASEwD9///////n/wE=,
                     AQjQEhOAAAAAAAAAEAEBAQE=)');
SELECT outcome(format('SELECT %L::irwi_trajectory', bad)) FROM unnest(ARRAY[
    'PACKED()', 'PACKED(BwUBAQ==)', 'PACKED("a", BwUB)', 'PACKED("a", BwUBA)',
    'PACKED("a", BwMBAQ==)']) bad;
\i test/sql/end.sql
