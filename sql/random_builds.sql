-- Every way to build an index gives the oracle's answers to random questions.
\i test/sql/begin.sql
\i test/sql/compare.sql
CREATE TABLE units WITH (autovacuum_enabled = off) AS TABLE shuffled;
VACUUM units;
CALL ask_oracle();

-- The sample has the awkward cases, and the questions have answers.
SELECT count(*) AS units, count(*) FILTER (WHERE t1 = t2) AS instants,
       count(*) FILTER (WHERE t1 > previous) AS gaps,
       count(*) FILTER (WHERE t1 < previous) AS overlapping,
       count(*) FILTER (WHERE num_nulls(trajectory_id, segment, label) > 0) AS with_nulls,
       min(trajectory_id), max(trajectory_id)
FROM (SELECT *, lag(t2) OVER (PARTITION BY trajectory_id ORDER BY no) AS previous FROM pool) p;
SELECT kind, count(*) AS visits,
       count(*) FILTER (WHERE t1 < t2 AND lower(times) = upper(times)) AS mere_touches
FROM visits JOIN pool USING (no) JOIN regions r ON r.no = window_no
GROUP BY kind ORDER BY kind COLLATE "C";
SELECT kind, count(*) AS answered, sum(cardinality(items)) AS items
FROM expected GROUP BY kind ORDER BY kind;
SELECT cardinality(steps) AS steps, count(*) AS asked, count(items) AS answered
FROM queries LEFT JOIN expected ON kind = 'trajectories' AND question = query
GROUP BY 1 ORDER BY 1;

-- Without an index.
SELECT coalesce(verify_scan('seqscan'), 'ok') AS seqscan;

SELECT method, build_and_verify('build = ' || method) AS widest,
       build_and_verify('fanout = 4, lambda = 1, build = ' || method) AS narrowest
FROM methods;

SELECT options, build_and_verify(options) FROM (VALUES
    ('fanout = 5, id_sets = bloom'),
    ('fanout = 6, id_sets = bloom, lambda = 1, build = obo'),
    ('fanout = 7, split = linear, build = obo, lambda = 2'),
    ('fanout = 7, split = rstar, build = obo, lambda = 3'),
    ('fanout = 9, split = rstar, build = quickload, beta = 1'),
    ('fanout = 5, beta = 0.01, beta_strategy = increasing, build = obo'),
    ('fanout = 5, beta = 0.9, beta_strategy = decreasing, build = quickload'),
    ('fanout = 16, fillfactor = 10, build = str'),
    ('fanout = 128, fillfactor = 100, lambda = 1000, build = hilbert'),
    ('fanout = 8, buffered = on, build = obo')) o (options);

SET irwi.use_vectors = off;
SELECT build_and_verify('fanout = 32') AS without_vectors;

-- The values did come from the index.
SELECT allow_only('indexscan') \gset
SELECT plan($$SELECT trajectory_id, segment FROM units WHERE label = 'bus'$$)
       ->> 'Node Type' AS scan;

-- A comparison does notice one missing unit.
DELETE FROM units WHERE no = 10;
SELECT verify_scan('indexscan') IS NOT NULL AS in_rows,
       verify_sequences('units_irwi') IS NOT NULL AS in_sequences;
\i test/sql/end.sql
