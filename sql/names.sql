-- Trajectory ids that are text or uuids.
\i test/sql/begin.sql
\i test/sql/town.sql
\pset tuples_only on
\pset format unaligned
CREATE FUNCTION named(type anyelement, index regclass, VARIADIC steps irwi_step[]) RETURNS text
LANGUAGE sql AS $$
    SELECT coalesce(string_agg(trajectory_id || ' at ' || seconds(matched_at)::text, ', '), 'none')
    FROM irwi_sequential_query_as(type, index, VARIADIC steps)
$$;
CREATE TABLE craft AS
SELECT segment, label, (ARRAY['~3c00aa', 'it''s, ..', '', 'Zoë'])[trajectory_id]::varchar(9) AS hex,
       ('00000000-0000-4000-8000-00000000000' || 5 - trajectory_id)::uuid AS key
FROM units;
INSERT INTO craft VALUES (move(0, 0, 0, 50, 0, 1), 'bus', NULL, NULL);
CREATE INDEX by_hex ON craft USING irwi (segment, label, hex);
CREATE INDEX by_key ON craft USING irwi (segment, key, label);
CREATE INDEX hex_only ON craft USING irwi (segment, hex irwi_text_id_ops);
CREATE INDEX computed ON craft USING irwi (segment, (hex || '!') irwi_text_id_ops, label);
SELECT named(NULL::text, i, irwi_step(:home), irwi_step(:work))
FROM unnest('{by_hex,hex_only,computed}'::regclass[]) i;
SELECT named(NULL::uuid, 'by_key', irwi_step(labels => '{bus}'));
SELECT trajectory_id, step, heap_tid, label
FROM irwi_sequential_units_as(NULL::varchar, 'by_hex', irwi_step(:home), irwi_step(:work));
SELECT * FROM irwi_sequential_occurrences_as(NULL::uuid, 'by_key', irwi_step(labels => '{taxi}'));
SELECT ARRAY(SELECT unnest(string_to_array(replace(ids, 's, ', 's; '), ', ')) COLLATE "C" ORDER BY 1)
FROM irwi_postings('by_hex', 1) WHERE is_total;
SELECT irwi_inspect_html('by_key') ~ '"(00000000-0000-4000-8000-00000000000[1-4](, )?){4}"';

-- Text with no label before it is the label, as it always was.
CREATE INDEX as_label ON craft USING irwi (segment, hex);
SELECT outcome($$SELECT named(NULL::text, 'as_label', irwi_step())$$);

-- The type that is asked for must fit the ids.
CREATE DOMAIN small AS int2 CHECK (VALUE < 3);
SELECT pg_typeof(trajectory_id), trajectory_id
FROM irwi_sequential_query_as(NULL::small, 'units', irwi_step(labels => '{bus}'));
SELECT named(NULL::integer, 'units', irwi_step(labels => '{taxi}')), named(NULL::text, NULL, irwi_step()),
       named(NULL::text, 'by_hex', VARIADIC NULL);
INSERT INTO units VALUES (1::int8 << 40, move(0, 0, 0, 0, 0, 0), 'far');
SELECT outcome($$SELECT named(NULL::small, 'units', irwi_step(labels => '{taxi}'))$$, worded => false),
       outcome($$SELECT named(NULL::integer, 'units', irwi_step(labels => '{far}'))$$, worded => false);
SELECT outcome(command) FROM unnest(ARRAY[
    $$SELECT matches('by_hex', irwi_step())$$,
    $$SELECT named(NULL::text, 'by_key', irwi_step())$$,
    $$SELECT named(NULL::uuid, 'units', irwi_step())$$,
    $$CREATE INDEX bad ON craft USING irwi (segment, label, hex, key)$$,
    $$CREATE INDEX bad ON craft USING irwi (segment, label, repeat(hex, 300))$$]) command;

-- These three have one hash, as text and as the bytes of a uuid.
CREATE TABLE ids (n, name) AS
VALUES (1, 'vessel-3c00aa-01' COLLATE "C"), (2, 'hdHq7^w?dbj|mM#!'), (3, 'SNFW*;gsIl2S34|(');
SELECT count(DISTINCT hashtextextended(name, 0)) FROM ids;
INSERT INTO ids SELECT n, left(md5(n::text), 16) FROM generate_series(4, 1500) n;
ALTER TABLE ids ADD key uuid;
UPDATE ids SET key = encode(name::bytea, 'hex')::uuid;

-- In two partitions, they are neither joined, nor hide each other, nor spoil each other's match.
CREATE TABLE split (part integer, segment irwi_segment, label text, name text COLLATE "C")
    PARTITION BY LIST (part);
CREATE TABLE split1 PARTITION OF split FOR VALUES IN (1);
CREATE TABLE split2 PARTITION OF split FOR VALUES IN (2);
CREATE INDEX ON split USING irwi (segment, label, name);
INSERT INTO split SELECT n, move(n, 0, 10 * n, n, 0, 10 * n + 1), 'l' || n, name FROM ids WHERE n < 3;
SELECT named(NULL::text, 'split', irwi_step(labels => '{l1}'), irwi_step(labels => '{l2}'));
SELECT named(NULL::text, 'split', irwi_step());
SELECT named(NULL::text, 'split', irwi_step(labels => '{l2}', at_start => true));
SELECT named(NULL::text, 'split', irwi_step(labels => '{l1}', at_end => true));
SELECT trajectory_id FROM irwi_sequential_units_as(
    NULL::text, 'split', irwi_step(labels => '{l2}', avoiding => irwi_step(labels => '{l1}')));

-- Nor is one lost that is displaced in only one of them.
INSERT INTO split SELECT 2, move(3, 0, 30, 3, 0, 31), 'l3', name FROM ids WHERE n = 1;
SELECT named(NULL::text, 'split', irwi_step(labels => '{l1}'), irwi_step(labels => '{l3}'));

-- What a session remembers of one build of an index must not stand in for the next one's roster.
CREATE TABLE reused (segment irwi_segment, label text, name text COLLATE "C");
CREATE INDEX ON reused USING irwi (segment, label, name);
CREATE FUNCTION refill(target regclass, VARIADIC ns integer[]) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('INSERT INTO %s SELECT move(n, 0, n, n, 0, n), NULL, name
                    FROM ids WHERE n = ANY ($1) ORDER BY array_position($1, n)', target) USING ns;
    PERFORM irwi_check(target, true);
    RETURN named(NULL::text, target, irwi_step());
END $$;
SELECT refill('reused', 1, 2);
BEGIN;
TRUNCATE reused;
SELECT refill('reused', 2, 1);
TRUNCATE reused;
SELECT refill('reused', 3, 2);
ROLLBACK;
SELECT refill('reused', 3);
DELETE FROM reused WHERE name LIKE 'vessel%';
REINDEX TABLE reused;
SELECT refill('reused', 1);
CREATE TEMP TABLE fleeting (LIKE reused INCLUDING INDEXES) ON COMMIT DELETE ROWS;
SELECT refill('fleeting', 1, 2);
SELECT refill('fleeting', 2, 1);

-- More names than a session remembers. They differ early or late, and some begin others.
TRUNCATE reused;
INSERT INTO reused
SELECT move(n, 0, n, n, 0, n), NULL, n % 3 || repeat('é', 900 + n % 7) || n / 21
FROM generate_series(1, 3000) n;
SELECT ARRAY(SELECT trajectory_id FROM irwi_sequential_query_as(NULL::text, 'reused', irwi_step())) =
       ARRAY(SELECT name FROM reused ORDER BY 1), irwi_check('reused', true);

-- So many ids below a child are stored as one interval and a sieve, which loses none.
TRUNCATE reused;
INSERT INTO reused SELECT move(n, 0, n, n, 0, n), NULL, name FROM ids;
CREATE INDEX sieved ON reused USING irwi (segment, label, name) WITH (fanout = 32, lambda = 40);
DROP INDEX reused_segment_label_name_idx;
SELECT bool_and(ids ~ '^[^,]*\.\.[^,]*$'), irwi_check('sieved', true) FROM irwi_postings('sieved', 1) WHERE is_total;
SELECT allow_only('indexscan');
SELECT count(*) FROM ids WHERE (SELECT count(*) FROM reused r WHERE r.name = ids.name) = 1;
SELECT allow_only(NULL);

-- A fleet in which each vehicle goes on where the one before it stopped, so that runs could join.
CREATE TABLE fleet AS
SELECT n, name, key, i % 3 AS part, 'l' || abs(hashint4(n * 10 + i)) % 4 AS label,
       move(j % 37, j % 11, j, (j + 1) % 37, (j + 1) % 11, j + 1) AS segment
FROM ids, generate_series(0, 3) i, LATERAL (SELECT n * 4 + i) v (j) ORDER BY j;
CREATE TABLE questions (steps) AS VALUES
    (ARRAY[irwi_step(box '(0,0),(20,9)')]),
    (ARRAY[irwi_step(labels => '{l0,l1}'), irwi_step(box '(5,0),(30,9)', labels => '{l2,l3}')]),
    (ARRAY[irwi_step(box '(0,0),(14,20)'), irwi_step(labels => '{l1,l2}', within => '2 s')]),
    (ARRAY[irwi_step(labels => '{l0,l3}', at_start => true)]);

-- Without an index, and by the integers.
CREATE TABLE answers AS
SELECT row_number() OVER () AS question, steps,
       ARRAY(SELECT n FROM fleet GROUP BY n HAVING irwi_trajectory_agg(segment, label) @@ steps) AS ns
FROM questions;
SELECT question, cardinality(ns), ns && '{1,2,3}' FROM answers;

CREATE FUNCTION mistakes(type anyelement, id text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    wrong bigint;
BEGIN
    EXECUTE format($query$
        WITH wanted AS (SELECT steps, ARRAY(SELECT %1$s FROM ids WHERE n = ANY (ns) ORDER BY 1) AS ids
                        FROM answers)
        SELECT count(*) FILTER (WHERE ids <> ARRAY(
                   SELECT trajectory_id FROM irwi_sequential_query_as($1, 'tested', VARIADIC steps))) +
               count(*) FILTER (WHERE ids <> ARRAY(
                   SELECT trajectory_id FROM irwi_sequential_occurrences_as($1, 'tested', VARIADIC steps)
                   WHERE occurrence = 1)) +
               count(*) FILTER (WHERE ids <> ARRAY(
                   SELECT DISTINCT f.%1$s
                   FROM irwi_sequential_units_as($1, 'tested', VARIADIC steps) u JOIN fleet f
                     ON (f.%1$s, f.segment, f.label) = (u.trajectory_id, u.segment, u.label) ORDER BY 1))
        FROM wanted$query$, id) INTO wrong USING type;
    RETURN wrong;
END $$;

CREATE FUNCTION scan_mistakes(id text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    wrong bigint := 0;
    query text;
    differs boolean;
BEGIN
    FOR query IN
        SELECT format('SELECT ARRAY(SELECT (%1$s, segment)::text FROM %%1$s WHERE %2$s ORDER BY 1)', id,
                      format(condition, id))
        FROM unnest(ARRAY[
            '%1$s = (SELECT %1$s FROM ids WHERE n = 1)', '%1$s = (SELECT %1$s FROM ids WHERE n = 3)',
            '%1$s = ANY (ARRAY(SELECT %1$s FROM ids WHERE n IN (2, 700, 9)))',
            '%s = ''00000000-0000-4000-8000-000000000000''', 'label = ''l1''']) condition
    LOOP
        FOR scan IN 1 .. 2 LOOP
            PERFORM allow_only((ARRAY['indexscan', 'bitmapscan'])[scan]);
            EXECUTE format('SELECT (%s) <> (%s)', format(query, 'tested'), format(query, 'fleet'))
                INTO differs;
            wrong := wrong + differs::integer + (indexes_used(format(query, 'tested')) = '[]')::integer;
        END LOOP;
    END LOOP;
    PERFORM allow_only(NULL);
    RETURN wrong;
END $$;

CREATE TABLE tested AS TABLE fleet;
CREATE INDEX built ON tested USING irwi (segment, label, name) WITH (fanout = 16);
VACUUM ANALYZE tested, fleet, ids;
SELECT mistakes(NULL::text, 'name'), scan_mistakes('name'), irwi_check('tested', true);
SELECT plan($$SELECT name FROM tested WHERE name = 'x'$$) ->> 'Node Type';
SET work_mem = '64kB';
SELECT mistakes(NULL::text, 'name');
RESET work_mem;

-- By SELECTs.
CREATE TABLE child () INHERITS (tested);
SELECT mistakes(NULL::text, 'name');
DROP TABLE child;

-- Inserted, into partitions: with the names that collide, and then without.
DROP TABLE tested;
CREATE TABLE tested (LIKE fleet) PARTITION BY LIST (part);
CREATE TABLE tested0 PARTITION OF tested FOR VALUES IN (0);
CREATE TABLE tested1 PARTITION OF tested DEFAULT;
CREATE INDEX ON tested USING irwi (segment, label, key);
INSERT INTO tested TABLE fleet;
SELECT mistakes(NULL::uuid, 'key'), scan_mistakes('key'), irwi_check('tested', true);
VACUUM tested;
SELECT mistakes(NULL::uuid, 'key'), count(irwi_check('tested', true));
DELETE FROM tested WHERE n < 3;
DELETE FROM ids WHERE n < 3;
REINDEX TABLE tested;
SELECT mistakes(NULL::uuid, 'key'), irwi_check('tested', true);
\i test/sql/end.sql
