\set ECHO none
-- Compares irwi with the oracle on the table "units", which a test fills from the pool:
--
--     CALL ask_oracle();              after each change to the table
--     SELECT verify('an_index');      'ok', or the first wrong answers
\i test/sql/parts.sql

-- When each segment of the pool is in each window.
CREATE TABLE visits AS
WITH inside AS MATERIALIZED (
    SELECT region, no, range_agg(oracle_times(part, t1, t2)) AS times
    FROM parts JOIN pool USING (no)
    WHERE NOT isempty(part) AND segment IS NOT NULL
    GROUP BY region, no)
SELECT w.no AS window_no, i.no, times * multirange(coalesce(period, '(,)')) AS times
FROM windows w JOIN inside i ON i.region = w.region_no AND times && coalesce(period, '(,)');

CREATE INDEX ON visits (window_no);
ANALYZE pool, visits, steps, windows;

CREATE TYPE answer AS (kind text, question integer, items text[]);
CREATE TABLE expected OF answer;

-- Either side answers a selection with this query, given its own test of a window and distance.
-- Rows at one distance may come in any order, so each is listed once by rank and once by number.
CREATE FUNCTION select_rows(s selections, in_window text, distance text) RETURNS text[]
LANGUAGE plpgsql AS $$
DECLARE
    condition text := concat_ws(' AND ', s.condition, (
        SELECT string_agg(format(in_window, no, irwi_window(region, during)), ' AND ')
        FROM windows WHERE no = ANY (s.windows)));
    items text[];
BEGIN
    EXECUTE format(CASE s.kind WHEN 'rows' THEN
        'SELECT array_agg(no::text ORDER BY no) FROM units WHERE %s'
    WHEN 'values' THEN
        'SELECT ARRAY(SELECT unit_item(trajectory_id, NULL, NULL, segment, label::text) COLLATE "C"
                      FROM units WHERE %s ORDER BY 1)'
    ELSE
        'SELECT array_agg(concat(round(d * 1e6))) ||
                array_agg(concat(no, '' at '', round(d * 1e6)) ORDER BY no)
         FROM (SELECT no, %2$s AS d FROM units WHERE %1$s ORDER BY d) nearest'
    END, condition, format(distance, s.x, s.y)) INTO items;
    RETURN nullif(items, '{}');
END $$;

CREATE FUNCTION unit_item(id bigint, step integer, row_at tid, segment irwi_segment, label text)
    RETURNS text STABLE
RETURN concat_ws(' ', id, step, row_at, irwi_segment_hash(segment), '=' || label);

CREATE PROCEDURE ask_oracle() LANGUAGE plpgsql
SET enable_seqscan = on SET enable_indexscan = off SET enable_bitmapscan = off
SET enable_nestloop = off SET work_mem = '64MB' AS $$
BEGIN
    DELETE FROM expected;
    INSERT INTO expected
    SELECT kind, no,
           select_rows(s, 'no IN (SELECT no FROM visits WHERE window_no = %s)',
                       'oracle_distance((SELECT line FROM pool p
                                         WHERE p.no = units.no AND p.segment IS NOT NULL), %s, %s)')
    FROM selections s;

    WITH satisfying AS (
        SELECT query, step, within, trajectory_id AS id, u.ctid AS tid, segment, label, times
        FROM steps JOIN visits USING (window_no) JOIN units u USING (no)
        WHERE (labels IS NULL OR label::text = ANY (labels)) AND trajectory_id IS NOT NULL),
    matches AS MATERIALIZED (
        SELECT query, id,
               oracle_match(array_agg(times ORDER BY step), array_agg(within ORDER BY step))
                   AS times
        FROM (SELECT query, id, step, within, range_agg(times) AS times
              FROM satisfying GROUP BY query, id, step, within) s
             JOIN (SELECT query, cardinality(steps) FROM queries) q USING (query)
        GROUP BY query, id, cardinality
        HAVING count(*) = cardinality)
    INSERT INTO expected
    SELECT 'trajectories', query,
           array_agg(id || ' ' || ARRAY(SELECT second(0) + floor(lower(t) * 1e6 + 0.5)
                                                           * interval '1 us'
                                        FROM unnest(times) t)::text ORDER BY id)
    FROM matches WHERE times IS NOT NULL GROUP BY query
    UNION ALL
    SELECT 'units', query, array_agg(item ORDER BY item COLLATE "C")
    FROM (SELECT query, unit_item(id, step, tid, segment, label::text) AS item
          FROM satisfying s JOIN matches m USING (query, id) WHERE s.times && m.times[step]) u
    GROUP BY query;

    DELETE FROM expected WHERE items IS NULL;
END $$;

CREATE FUNCTION scan_answers() RETURNS SETOF answer
BEGIN ATOMIC
    SELECT kind, no,
           select_rows(s, 'segment && %2$L::irwi_window', 'segment <-> point(%s, %s)')
    FROM selections s;
END;

CREATE FUNCTION sequence_answers(index regclass) RETURNS SETOF answer
BEGIN ATOMIC
    SELECT 'trajectories', query,
           (SELECT array_agg(trajectory_id || ' ' || matched_at::text)
            FROM irwi_sequential_query(index, VARIADIC steps))
    FROM queries
    UNION ALL
    SELECT 'units', query,
           ARRAY(SELECT unit_item(trajectory_id, step, heap_tid, segment, label) COLLATE "C"
                 FROM irwi_sequential_units(index, VARIADIC steps) ORDER BY 1)
    FROM queries;
END;

-- NULL if all answers are the expected ones.
CREATE FUNCTION mistakes(answers answer[]) RETURNS text
RETURN (SELECT string_agg(mistake, E'\n') FROM (
    SELECT format('%s %s: missing %s, extra %s', kind, question,
                  (ARRAY(SELECT unnest(e.items) EXCEPT ALL SELECT unnest(a.items)))[:3],
                  (ARRAY(SELECT unnest(a.items) EXCEPT ALL SELECT unnest(e.items)))[:3])
    FROM unnest(answers) a LEFT JOIN expected e USING (kind, question)
    WHERE coalesce(a.items, '{}') <> coalesce(e.items, '{}')
    LIMIT 3) m (mistake));

CREATE FUNCTION verify_scan(scan text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    answers answer[];
BEGIN
    PERFORM allow_only(scan);
    answers := ARRAY(SELECT scan_answers());
    PERFORM allow_only(NULL);
    RETURN scan || ': ' || mistakes(answers);
END $$;

CREATE FUNCTION verify_sequences(index regclass) RETURNS text
RETURN mistakes(ARRAY(SELECT sequence_answers(index)));

CREATE FUNCTION verify(index regclass DEFAULT 'units_irwi'::text) RETURNS text
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM irwi_check(index, true);
    RETURN coalesce(verify_scan('indexscan'), verify_scan('bitmapscan'), verify_sequences(index),
                    'ok');
END $$;

CREATE FUNCTION expected_items() RETURNS bigint
RETURN (SELECT coalesce(sum(cardinality(items)), 0) FROM expected);

CREATE PROCEDURE build(options text) LANGUAGE plpgsql AS $$
BEGIN
    DROP INDEX IF EXISTS units_irwi;
    EXECUTE format('CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id)
                    WITH (%s)', options);
END $$;

CREATE FUNCTION build_and_verify(options text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    CALL build(options);
    RETURN verify();
END $$;
\set ECHO all
