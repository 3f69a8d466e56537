\set ECHO none
-- Random patterns, and their comparison with the oracle:
--
--     CALL ask_oracle();                  for the rows of the table "seen"
--     SELECT verify_units('a_table');     'ok', or the first wrong answers
--     SELECT verify_trips();              likewise for the table "trips"
\i test/sql/parts.sql
\i test/sql/pattern_oracle.sql

-- Steps that say no more than when they hold. Number 0 restricts nothing.
CREATE TABLE conditions (no integer PRIMARY KEY, region_no integer, outside_no integer,
                         period numrange, periods nummultirange, labels text[],
                         except_labels text[], max_break numeric);

CREATE FUNCTION random_period(longest integer) RETURNS numrange
RETURN (SELECT numrange(low, low + roll(0, longest), one_of('[]', '[)', '(]', '()'))
        FROM roll(-60, 90) low);

CREATE FUNCTION random_labels() RETURNS text[]
RETURN ARRAY[one_of('walk', 'bus', random_label()), one_of(random_label(), NULL, NULL)];

INSERT INTO conditions VALUES (0, 0);
INSERT INTO conditions
SELECT n, CASE WHEN chance(45) THEN roll(1, 24) ELSE 0 END, CASE WHEN chance(30) THEN roll(1, 24) END,
       CASE WHEN chance(10) THEN random_period(120) END,
       CASE WHEN chance(20) THEN (SELECT coalesce(range_agg(random_period(9)), '{}')
                                  FROM generate_series(1, roll(0, 40) + 0 * n)) END,
       CASE WHEN chance(35) THEN random_labels() END, CASE WHEN chance(20) THEN random_labels() END,
       CASE WHEN chance(25) THEN one_of('0', '0.5', '1', '2', '5', '12')::numeric END
FROM generate_series(1, 60) n;

CREATE TABLE rules (query integer, step integer, holding integer, avoiding integer, within numeric,
                    after numeric, lasting numeric, directly boolean, at_start boolean,
                    at_end boolean);

DO $$
DECLARE
    length integer;
    r rules;
BEGIN
    FOR q IN 1 .. 120 LOOP
        length := one_of('1', '2', '2', '2', '3', '3', '4');
        FOR step IN 1 .. length LOOP
            r.holding := CASE WHEN chance(12) THEN 0 WHEN step > 1 AND chance(15) THEN r.holding
                              ELSE roll(1, 60) END;
            r.avoiding := CASE WHEN chance(75) THEN NULL WHEN chance(25) THEN r.holding
                               ELSE roll(0, 60) END;
            r.within := CASE WHEN step > 1 AND chance(35) THEN one_of('0.5', '1', '2', '5', '20') END;
            r.after := CASE WHEN step > 1 AND chance(25)
                            THEN least(r.within, one_of('0', '1', '2', '5', '9')::numeric) END;
            r.lasting := CASE WHEN chance(30) THEN one_of('0', '0', '1', '2', '3.5', '8') END;
            INSERT INTO rules
            VALUES (q, step, r.holding, r.avoiding, r.within, r.after, r.lasting,
                    step > 1 AND chance(25), step = 1 AND chance(15), step = length AND chance(15));
        END LOOP;
    END LOOP;
END $$;

CREATE FUNCTION in_time(r numrange) RETURNS tstzrange IMMUTABLE STRICT
RETURN CASE WHEN isempty(r) THEN 'empty'
            ELSE tstzrange(second(lower(r)), second(upper(r)), left(r::text, 1) || right(r::text, 1)) END;

CREATE FUNCTION step_of(condition integer, r rules DEFAULT NULL, avoided irwi_step DEFAULT NULL)
    RETURNS irwi_step STABLE
RETURN (SELECT irwi_step(
    (SELECT region FROM regions WHERE no = region_no), in_time(period), labels,
    outside => (SELECT region FROM regions WHERE no = outside_no), except_labels => except_labels,
    times => (SELECT coalesce(range_agg(in_time(p)), '{}') FROM unnest(periods) p
              HAVING periods IS NOT NULL),
    max_break => max_break * interval '1 s', within => r.within * interval '1 s',
    after => r.after * interval '1 s', lasting => r.lasting * interval '1 s', avoiding => avoided,
    directly => r.directly, at_start => r.at_start, at_end => r.at_end)
        FROM conditions WHERE no = condition);

CREATE TABLE patterns AS
SELECT query, array_agg(step_of(holding, r, step_of(avoiding)) ORDER BY step) AS steps
FROM rules r GROUP BY query;

-- When each unit of the pool satisfies each condition.
CREATE TABLE hits AS
WITH regional AS MATERIALIZED (SELECT region, no, range_agg(part) AS part FROM parts GROUP BY 1, 2)
SELECT * FROM (
    SELECT c.no AS condition, p.no, p.trajectory_id,
           oracle_open_times(i.part - coalesce(o.part, '{}'), t1, t2) *
               multirange(coalesce(period, '(,)')) * coalesce(periods, '{(,)}') AS times
    FROM conditions c JOIN regional i ON i.region = region_no JOIN pool p ON p.no = i.no
    LEFT JOIN regional o ON (o.region, o.no) = (outside_no, p.no)
    WHERE segment IS NOT NULL AND trajectory_id IS NOT NULL
      AND (labels IS NULL OR label = ANY (labels)) AND (label = ANY (except_labels)) IS NOT TRUE
    OFFSET 0) h
WHERE NOT isempty(times);
CREATE INDEX ON hits (condition, trajectory_id);
ANALYZE hits, rules, conditions;

CREATE TABLE expected (kind text, query integer, item text);

CREATE FUNCTION visit_text(v numrange) RETURNS text IMMUTABLE
RETURN in_time(numrange(round(lower(v), 6), round(upper(v), 6),
                        CASE WHEN round(lower(v), 6) = round(upper(v), 6) THEN '[]'
                             ELSE left(v::text, 1) || right(v::text, 1) END))::text;

CREATE PROCEDURE ask_oracle() LANGUAGE plpgsql SET work_mem = '64MB' AS $$
BEGIN
    DELETE FROM expected;
    WITH held AS MATERIALIZED (
        SELECT condition, trajectory_id, oracle_bridged(range_agg(times), max_break) AS times
        FROM hits JOIN seen USING (no, trajectory_id) JOIN conditions c ON c.no = condition
        GROUP BY condition, trajectory_id, max_break),
    asked AS MATERIALIZED (
        SELECT query, w.trajectory_id, range_merge(w.times) AS whole,
               array_agg((coalesce(h.times, '{}'), coalesce(a.times, '{}'), within, after, lasting,
                          directly, at_start, at_end)::oracle_step ORDER BY step) AS steps
        FROM rules JOIN held w ON w.condition = 0
        LEFT JOIN held h ON (h.condition, h.trajectory_id) = (holding, w.trajectory_id)
        LEFT JOIN held a ON (a.condition, a.trajectory_id) = (avoiding, w.trajectory_id)
        GROUP BY query, w.trajectory_id, w.times),
    matches AS MATERIALIZED (
        SELECT * FROM asked, oracle_stretches(steps, whole) WHERE starts IS NOT NULL),
    spanned AS MATERIALIZED (
        SELECT query, trajectory_id, step, holding,
               oracle_spanned(starts[step], ends[step], steps[step]) AS times
        FROM matches JOIN rules USING (query))
    INSERT INTO expected
    SELECT 'ids', query, trajectory_id::text FROM matches
    UNION ALL
    SELECT 'times', query,
           concat(trajectory_id, ARRAY(SELECT second(round(lower(s), 6)) FROM unnest(starts) s))
    FROM matches
    UNION ALL
    SELECT 'occurrences', query,
           concat_ws(' ', trajectory_id, number, ARRAY(SELECT visit_text(v) FROM unnest(visits) v))
    FROM matches, oracle_occurrences(steps, whole) WITH ORDINALITY o (visits, number)
    UNION ALL
    SELECT 'units', query, concat_ws(' ', s.trajectory_id, step, irwi_segment_hash(segment), '=' || label)
    FROM spanned s
    JOIN hits h ON (h.condition, h.trajectory_id) = (holding, s.trajectory_id) AND h.times && s.times
    JOIN seen USING (no);
END $$;

CREATE FUNCTION verdict(answers expected[], VARIADIC kinds text[]) RETURNS text
RETURN (WITH wanted AS (SELECT * FROM expected WHERE kind = ANY (kinds)),
             given AS (SELECT * FROM unnest(answers))
        SELECT coalesce(string_agg(mistake, E'\n'), 'ok')
        FROM ((SELECT 'missing ' || m::text FROM (TABLE wanted EXCEPT ALL TABLE given) m LIMIT 3)
              UNION ALL
              (SELECT 'extra ' || e::text FROM (TABLE given EXCEPT ALL TABLE wanted) e LIMIT 3))
             mistakes (mistake));

CREATE FUNCTION verify_units(units regclass) RETURNS text
RETURN verdict(ARRAY(
    SELECT ('times', query, concat(trajectory_id, matched_at))::expected
    FROM patterns, irwi_sequential_query(units, VARIADIC steps)
    UNION ALL
    SELECT ('occurrences', query, concat_ws(' ', trajectory_id, occurrence, visits))::expected
    FROM patterns, irwi_sequential_occurrences(units, VARIADIC steps)
    UNION ALL
    SELECT ('units', query,
            concat_ws(' ', trajectory_id, step, irwi_segment_hash(segment), '=' || label))::expected
    FROM patterns, irwi_sequential_units(units, VARIADIC steps)), 'times', 'occurrences', 'units');

CREATE FUNCTION verify_trips() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    answers expected[];
BEGIN
    EXECUTE $q$SELECT ARRAY(
        WITH found AS MATERIALIZED (
            SELECT * FROM patterns, LATERAL (SELECT * FROM trips WHERE trip @@ steps OFFSET 0) t)
        SELECT ('ids', query, trajectory_id)::expected FROM found
        UNION ALL
        SELECT ('occurrences', query, concat_ws(' ', trajectory_id, occurrence, visits))::expected
        FROM found, irwi_occurrences(trip, VARIADIC steps))$q$ INTO answers;
    RETURN verdict(answers, 'ids', 'occurrences');
END $$;
\set ECHO all
