-- Scans that are restarted with other keys, as the inner side of a nested loop.
\i test/sql/begin.sql
\i test/sql/compare.sql
CREATE TABLE units AS TABLE shuffled;
CALL build('fanout = 5, buffered = on');
INSERT INTO units SELECT * FROM shuffled WHERE no % 20 = 0;
CREATE TABLE probes AS
SELECT no AS window_no, CASE WHEN chance(95) THEN irwi_window(region, during) END AS win,
       random_label() AS label, ARRAY[random_label(), random_label()] AS labels,
       nullif(roll(-3, 9), 5)::int2 AS small_id,
       CASE WHEN chance(90) THEN ARRAY[random_id(), NULL, random_id(), random_id()] END AS ids,
       roll(-12, 12) AS x, roll(-12, 12) AS y
FROM windows ORDER BY no;
ANALYZE units, probes;

CREATE FUNCTION compare_join(scan text, condition text, OUT uses_index boolean, OUT pairs integer,
                             OUT agrees boolean) LANGUAGE plpgsql AS $$
DECLARE
    query text := 'SELECT array_agg((window_no, no)::text ORDER BY window_no, no)
                   FROM probes p, LATERAL (SELECT no FROM units u WHERE %s OFFSET 0) u';
    expected text[];
    actual text[];
BEGIN
    PERFORM allow_only('seqscan');
    EXECUTE format(query, regexp_replace(condition, 'segment && win|win && segment',
        'win IS NOT NULL AND no IN (SELECT no FROM visits v WHERE v.window_no = p.window_no)'))
    INTO expected;
    PERFORM allow_only(scan);
    EXECUTE format(query, condition) INTO actual;
    uses_index := indexes_used(format(query, condition)) ? 'units_irwi';
    pairs := cardinality(expected);
    agrees := actual = expected;
    PERFORM allow_only(NULL);
END $$;

SELECT condition, scan, c.*
FROM (VALUES ('segment && win'),
             ('win && segment AND u.label = p.label'),
             ('segment && win AND u.label = ANY (labels)'),
             ('segment && win AND trajectory_id = ANY (ids)'),
             ('trajectory_id = small_id'),
             ('u.label = p.label AND u.label = ANY (labels)'),
             ('trajectory_id = ANY (ids) AND trajectory_id = small_id')) v (condition),
     unnest('{indexscan,bitmapscan}'::text[]) scan,
     compare_join(scan, condition) c;

-- The five nearest, for scans that are abandoned early.
CREATE TABLE nearest AS
SELECT window_no,
       ARRAY(SELECT round(oracle_distance(line, x, y), 6)
             FROM units u JOIN pool USING (no) JOIN visits v USING (no)
             WHERE v.window_no = p.window_no AND u.label = ANY (labels) AND win IS NOT NULL
             ORDER BY 1 LIMIT 5) AS distances
FROM probes p;
CREATE VIEW found AS
SELECT window_no,
       ARRAY(SELECT round((segment <-> point(x, y))::numeric, 6) FROM units u
             WHERE segment && win AND u.label = ANY (labels)
             ORDER BY segment <-> point(x, y) LIMIT 5) AS distances
FROM probes;
SELECT allow_only('indexscan') \gset
SELECT jsonb_path_exists(plan('TABLE found'), '$.**."Order By"') AS ordered_by_index;
SELECT count(*) FILTER (WHERE distances <> '{}') AS answered FROM nearest;
TABLE found EXCEPT TABLE nearest;

-- A NULL point orders nothing, and loses no row.
SET plan_cache_mode = force_generic_plan;
PREPARE around(point) AS
SELECT count(*) FROM (SELECT FROM units ORDER BY segment <-> $1 OFFSET 0) u;
EXECUTE around(NULL);
EXECUTE around('(NaN,0)');
EXECUTE around('(Infinity,0)');
EXECUTE around('(0,0)');
\i test/sql/end.sql
