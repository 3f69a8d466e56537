-- Every way to ask about a moving region gives one answer, which dense sampling confirms.
\i test/sql/begin.sql
\i test/sql/convoys.sql

-- At half seconds no instant counts. The distance is that of irwi_length, between two positions.
CREATE TABLE samples AS
SELECT id, at, irwi_position(segment, at) AS position
FROM units, generate_series(irwi_start_time(segment) + '0.5 s', irwi_end_time(segment), '1 s') at;
CREATE TABLE sampled_pairs AS
SELECT a.id AS a, b.id AS b, at, irwi_length(irwi_segment(a.position, at, b.position, at)) AS meters
FROM samples a JOIN samples b USING (at) WHERE a.id <> b.id AND a.id / 10 = b.id / 10;
CREATE TABLE met AS
SELECT a.id AS a, b.id AS b, coalesce(range_agg(visit), '{}') AS times
FROM trips a, trips b, irwi_visits(b.trip, irwi_step(irwi_near(a.trip, 150))) visit GROUP BY 1, 2;
SELECT count(*) FILTER (WHERE meters < 150) > 5000 AND count(*) FILTER (WHERE meters > 150) > 5000
           AS are_near_and_far,
       count(*) FILTER (WHERE (meters < 150) <> coalesce(at <@ times, false)) AS wrong
FROM sampled_pairs LEFT JOIN met USING (a, b);
SELECT count(*) AS pairs, bool_and(x.times = y.times) AS are_mutual
FROM met x JOIN met y ON x.a = y.b AND x.b = y.a;

SELECT count(*) AS pairs, bool_and(meters <= least) AS are_no_farther,
       bool_and(y.trip && irwi_window(irwi_near(x.trip, meters + 0.001), tstzrange(at, at, '[]')))
           AS are_so_near_then,
       bool_or(meters > 0.001 AND y.trip && irwi_window(irwi_near(x.trip, abs(meters - 0.001))))
           AS are_ever_nearer
FROM (SELECT a, b, min(meters) AS least FROM sampled_pairs GROUP BY a, b) sampled
     JOIN trips x ON x.id = a JOIN trips y ON y.id = b, irwi_closest_approach(x.trip, y.trip);

CREATE TABLE questions AS
SELECT row_number() OVER (ORDER BY id, kind) AS n, kind, steps
FROM trips, irwi_near(trip, 40) close, irwi_near(trip, 250) near, irwi_near(trip, 5000) far,
     LATERAL (VALUES
    ('close', ARRAY[irwi_step(close)]),
    ('far', ARRAY[irwi_step(far, labels => '{l1}', lasting => '1 minute')]),
    ('ring', ARRAY[irwi_step(near, outside => close, lasting => '100 s', max_break => '5 s')]),
    ('beyond', ARRAY[irwi_step(outside => far, during => tstzrange(second(600), second(620)))]),
    ('planar', ARRAY[irwi_step(irwi_near(trip, 0.0004, planar => true))]),
    ('twice', ARRAY[irwi_step(close), irwi_step(outside => near),
                    irwi_step(close, within => '30 s')]),
    ('unmet', ARRAY[irwi_step(near, times => multirange(tstzrange(second(500), second(600)))),
                    irwi_step(near, after => '40 s', avoiding => irwi_step(close))])
     ) v (kind, steps)
WHERE id % 10 IN (1, 3);
CREATE TABLE expected AS
SELECT n, id::bigint, o.* FROM questions, trips, irwi_occurrences(trip, VARIADIC steps) o;
SELECT kind, count(DISTINCT (n, id)) BETWEEN 8 AND 120 AS is_selective
FROM questions JOIN expected USING (n) GROUP BY kind ORDER BY kind;

CREATE FUNCTION differences(given text, wanted text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    result bigint;
BEGIN
    EXECUTE format('WITH f AS (%s), w AS (%s) SELECT count(*) FROM '
                   '((TABLE f EXCEPT ALL TABLE w) UNION ALL (TABLE w EXCEPT ALL TABLE f)) d',
                   given, wanted) INTO result;
    RETURN result;
END $$;
CREATE FUNCTION by_sequential(units text, OUT wrong_matches bigint, OUT wrong_occurrences bigint)
RETURN (differences(format('SELECT n, trajectory_id FROM questions,
                            irwi_sequential_query(%L, VARIADIC steps)', units),
                    'SELECT DISTINCT n, id FROM expected'),
        differences(format('SELECT n, o.* FROM questions,
                            irwi_sequential_occurrences(%L, VARIADIC steps) o', units),
                    'TABLE expected'));

CREATE INDEX units_irwi ON units USING irwi (segment, label, id) WITH (fanout = 16);
SELECT * FROM by_sequential('units');

-- A child without an index takes SELECTs, and partitions are searched together.
CREATE TABLE parent (LIKE units INCLUDING INDEXES);
CREATE TABLE child () INHERITS (parent);
INSERT INTO child TABLE units;
SELECT * FROM by_sequential('parent');
CREATE TABLE parted (LIKE units INCLUDING INDEXES) PARTITION BY LIST (label);
CREATE TABLE part_0 PARTITION OF parted FOR VALUES IN ('l0');
CREATE TABLE part_1 PARTITION OF parted DEFAULT;
INSERT INTO parted TABLE units;
SELECT * FROM by_sequential('parted');

CREATE INDEX trips_irwi ON trips USING irwi (trip) WITH (fanout = 16);
SELECT scan, differences(by_steps, 'SELECT DISTINCT n, id FROM expected') AS wrong_trips,
       differences(format(by_window, ''), format(by_window, 'IS TRUE')) AS wrong_units,
       indexes_used(by_steps) || indexes_used(format(by_window, '')) AS indexes
FROM unnest('{seqscan,indexscan,bitmapscan}'::text[]) scan, allow_only(scan),
     concat('SELECT n, id FROM questions JOIN trips ON trip @@ steps') by_steps,
     concat('SELECT trips.id, segment FROM trips JOIN units ON segment && irwi_window(
             irwi_near(trip, 99), tstzrange(second(450), second(950))) %s') by_window;
SELECT allow_only(NULL);

-- The index prunes by the pieces of the region. Its one box holds all these buoys, all the time.
CREATE TABLE buoys AS
SELECT x * 100 + y AS id, move(x, y, 0, x, y, 100) AS segment
FROM generate_series(0, 59) x, generate_series(0, 59) y;
CREATE INDEX ON buoys USING irwi (segment, id) WITH (fanout = 16);
SELECT irwi_step(irwi_near(irwi_trajectory_agg(point(i, i), second(i), NULL), 0.5, true))
       AS diagonal
FROM generate_series(0, 59) i \gset
SELECT (SELECT count(*) FROM irwi_sequential_query('buoys', :'diagonal'::irwi_step)) AS met,
       (SELECT sum(pages_read) FROM irwi_explain('buoys', :'diagonal'::irwi_step) WHERE level = 0)
       * 5 < (SELECT count(*) FROM irwi_nodes('buoys') WHERE level = 0) AS reads_few_leaves,
       irwi_inspect_html('buoys', :'diagonal'::irwi_step) LIKE '%STEP(region CIRCLE({%' AS is_shown;

-- A join takes the index, with statistics or without, and makes each outer row's region once.
\set meetings 'SELECT a.id, b.id, visit FROM trips a JOIN trips b ON a.id < b.id AND b.trip @@ '
\set step 'irwi_step(irwi_near(a.trip, 50), lasting => ''10 s'')'
SELECT format('%s %s, irwi_visits(b.trip, %2$s) visit', :'meetings', :'step') AS meetings \gset
SELECT indexes_used(:'meetings');
ANALYZE trips;
SELECT indexes_used(:'meetings');
CREATE TABLE long_trips AS
SELECT irwi_trajectory_agg(point(sin(i), cos(i)), second(i), NULL) AS trip
FROM generate_series(1, 20000) i;
CREATE FUNCTION blocks(query text) RETURNS integer
RETURN (SELECT (p -> 'Shared Hit Blocks')::integer + (p -> 'Shared Read Blocks')::integer
        FROM plan(query, 'ANALYZE, BUFFERS') p);
SELECT blocks('SELECT FROM long_trips, buoys WHERE NOT segment && irwi_window(irwi_near(trip, 9))')
       < 500 AS is_fetched_once;
\i test/sql/end.sql
