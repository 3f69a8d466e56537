-- Under a policy, the sequential functions search the index and answer as for a copy of the rows
-- that the same user selects. random_patterns and random_tables hold them to the oracle.
\i test/sql/begin.sql
\pset tuples_only on
\pset format unaligned
CREATE ROLE regress_irwi_ann;
CREATE ROLE regress_irwi_bob;
GRANT CREATE ON SCHEMA test TO regress_irwi_ann;
SELECT allow_only('seqscan') \gset

-- Twelve walks along a street. The tenant changes within a walk, and the owner does not.
CREATE TABLE units WITH (fillfactor = 50) AS
SELECT id * 100 + i AS no, id, move(i, id % 3, id + i * 10, i + 1, id % 3, id + i * 10 + 10) AS segment,
       (ARRAY['walk', 'bus', 'car'])[(id + i / 3) % 3 + 1] AS label,
       (ARRAY['a', 'b', NULL])[(id + i / 7) % 3 + 1] AS tenant,
       (ARRAY['regress_irwi_ann', 'regress_irwi_bob'])[id % 2 + 1]::name COLLATE "C" AS owner
FROM generate_series(1, 12) id, generate_series(0, 19) i;
CREATE INDEX ON units USING irwi (segment, label, id) WITH (fanout = 4);
UPDATE units SET tenant = 'a' WHERE no % 11 = 0;
DELETE FROM units WHERE no % 31 = 0;
VACUUM units;

CREATE TABLE parted (LIKE units INCLUDING INDEXES) PARTITION BY LIST (tenant);
CREATE TABLE part_a PARTITION OF parted FOR VALUES IN ('a') PARTITION BY RANGE (id);
CREATE TABLE part_a_low PARTITION OF part_a FOR VALUES FROM (0) TO (7);
CREATE TABLE part_a_high PARTITION OF part_a DEFAULT;
CREATE TABLE part_rest (owner name COLLATE "C", gone date, tenant text, label text, segment irwi_segment, id int, no int);
ALTER TABLE part_rest DROP gone, ENABLE ROW LEVEL SECURITY;
ALTER TABLE parted ATTACH PARTITION part_rest DEFAULT;
INSERT INTO parted TABLE units;

CREATE TABLE members (member, tenant, id) AS
VALUES ('regress_irwi_ann'::name, 'a', 3), ('regress_irwi_ann', NULL, 4), ('regress_irwi_bob', 'b', 5);

CREATE TABLE queries (steps) AS VALUES
    (ARRAY[irwi_step()]),
    (ARRAY[irwi_step(labels => '{walk}'), irwi_step(box '(9.5,0),(15,1)', labels => '{bus,car}')]),
    (ARRAY[irwi_step(labels => '{bus}', at_start => true)]),
    (ARRAY[irwi_step(labels => '{car}', at_end => true)]),
    (ARRAY[irwi_step(box '(0,0),(2,2)'),
           irwi_step(box '(16,0),(20,2)', avoiding => irwi_step(box '(8,0),(9,2)'))]),
    (ARRAY[irwi_step(lasting => '75 s'), irwi_step(labels => '{walk}', within => '1 s')]);
CREATE TABLE copy (LIKE units INCLUDING INDEXES);
GRANT SELECT ON units, parted, members, queries TO PUBLIC;
GRANT ALL ON copy TO PUBLIC;
ALTER TABLE units ENABLE ROW LEVEL SECURITY;
ALTER TABLE parted ENABLE ROW LEVEL SECURITY;

CREATE FUNCTION answers(units regclass) RETURNS text[]
RETURN ARRAY(SELECT concat(steps, q) FROM queries, irwi_sequential_query(units, VARIADIC steps) q
             UNION ALL
             SELECT concat(steps, o) FROM queries, irwi_sequential_occurrences(units, VARIADIC steps) o
             UNION ALL
             SELECT concat(steps, (trajectory_id, step, segment, label))
             FROM queries, irwi_sequential_units(units, VARIADIC steps) ORDER BY 1);

-- Only a SELECT counts as a scan of a table.
CREATE FUNCTION scans() RETURNS numeric
RETURN (SELECT sum(pg_stat_get_xact_numscans(t))
        FROM unnest('{units,part_a_low,part_a_high,part_rest}'::regclass[]) t);

CREATE FUNCTION verdict(units regclass) RETURNS text LANGUAGE plpgsql SET role = regress_irwi_ann AS $$
DECLARE
    before numeric := scans();
    given text[] := answers(units);
    selected boolean := scans() > before;
BEGIN
    TRUNCATE copy;
    EXECUTE format('INSERT INTO copy TABLE %s', units);
    RETURN concat((SELECT count(*) FROM copy), ' rows ',
                  CASE WHEN given = answers('copy') THEN 'ok' ELSE 'WRONG' END,
                  CASE WHEN selected THEN ' by SELECTs' END);
END $$;

-- Gives both tables these policies, for a moment. %1$s stands for the table.
CREATE FUNCTION under(VARIADIC policies text[]) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    units text;
    verdicts text[];
BEGIN
    FOREACH units IN ARRAY '{units,parted}'::text[] LOOP
        FOR i IN 1 .. cardinality(policies) LOOP
            EXECUTE format('CREATE POLICY p%s ON %s %s', i, units, format(policies[i], units));
        END LOOP;
        verdicts := verdicts || verdict(units);
    END LOOP;
    RAISE SQLSTATE 'UNDO0';
EXCEPTION
    WHEN SQLSTATE 'UNDO0' THEN RETURN array_to_string(verdicts, ', ');
    WHEN OTHERS THEN RETURN SQLSTATE;
END $$;

-- Which policies apply.
SELECT under(VARIADIC '{}');
SELECT under('USING (true)');
SELECT under('AS RESTRICTIVE USING (true)');
SELECT under('USING (id < 4)', 'USING (tenant = ''b'')', 'AS RESTRICTIVE USING (label <> ''car'')');
SELECT under('USING (no %% 100 < 9)', 'TO regress_irwi_bob USING (true)', 'FOR UPDATE USING (true)');

-- What they may read.
SET app.tenant = 'a';
SELECT under('USING (owner = current_user)');
SELECT under($$USING (tenant = current_setting('app.tenant'))$$);
SELECT under($$USING (tenant = (SELECT current_setting('app.tenant')))$$);
SELECT under($$USING (tenant = current_setting('app.unset'))$$);
SELECT under($$USING (tenant IS NULL)$$);
SELECT under($$USING (current_setting('app.tenant') = 'a' AND no > 600)$$);
SELECT under($$USING (current_setting('app.tenant') = 'b' AND no > 600)$$);
SELECT under($$USING (tenant = 'b' AND tenant = current_setting('app.tenant'))$$);
SELECT under($$USING (segment && irwi_window(box '(4,0),(9,1)'))$$);
SELECT under($$USING (to_jsonb(%1$s) ->> 'tenant' = 'b' AND %1$s::text LIKE '(%%1,%%')$$);
SELECT under($$USING ((ctid::text::point)[1]::int %% 3 > 0)$$);
SELECT under($$USING (tableoid <> 'part_rest'::regclass AND xmin::text <> '0')$$);

-- Subqueries, with their own privileges and policies.
SELECT under('USING (tenant IN (SELECT tenant FROM members WHERE member = current_user))');
SELECT under('USING (tenant NOT IN (SELECT tenant FROM members))');
SELECT under('USING (EXISTS (SELECT FROM members m WHERE m.tenant = %s.tenant AND m.id < 5))');
SELECT under('USING ((WITH m AS MATERIALIZED (TABLE members) SELECT count(*) FROM m WHERE m.id * 200 < no) = 1)');
SELECT under('USING (id IN (SELECT id FROM %s))');
ALTER TABLE members ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON members USING (member = current_user);
SELECT under('USING (tenant IN (SELECT tenant FROM members))');
REVOKE ALL ON members FROM PUBLIC;
SELECT under('USING (id > 0 OR tenant IN (SELECT tenant FROM members))');
GRANT SELECT ON members TO PUBLIC;

-- Policies that read only the id, and one that seems to.
SELECT under('USING (id %% 3 = 1)');
SELECT under('USING (id IN (SELECT id FROM members))');
SELECT under('USING (id > 7 AND current_user = ''regress_irwi_ann'')');
SELECT under('USING (EXISTS (SELECT FROM members m WHERE m.id = %1$s.id AND m.id * 100 + 9 < %1$s.no))');

-- A volatile function is asked about each row, though they agree in what it is given.
CREATE SEQUENCE calls;
GRANT ALL ON calls TO PUBLIC;
CREATE FUNCTION counted(id int) RETURNS boolean LANGUAGE plpgsql
AS $$ BEGIN RETURN nextval('calls') > 0 AND id = 2; END $$;
SELECT under('USING (counted(id))');
CREATE POLICY p ON units USING (counted(id));
ALTER SEQUENCE calls RESTART;
SET ROLE regress_irwi_ann;
SELECT count(*) FROM irwi_sequential_units('units', irwi_step());
RESET ROLE;
SELECT currval('calls') >= count(*) FROM units;

-- If it changes its mind, the answer still has only units that are there.
ALTER POLICY p ON units USING (random() < 0.7);
SET ROLE regress_irwi_ann;
CREATE TABLE drawn AS SELECT u.* FROM queries, irwi_sequential_units('units', VARIADIC steps) u;
SELECT cardinality(answers('units')) > 0;
RESET ROLE;
SELECT count(*) > 0, bool_and(u.segment IS NOT DISTINCT FROM d.segment)
FROM drawn d LEFT JOIN units u ON u.ctid = heap_tid;
DROP POLICY p ON units;

-- The policy covers an inheritance child too, whose rows are in no index.
CREATE TABLE child () INHERITS (units);
INSERT INTO child SELECT no, id + 20, segment, label, tenant, owner FROM units WHERE id = 2;
SELECT under('USING (owner = current_user)');
DROP TABLE child;

-- Who is exempt.
SET row_security = off;
SELECT under('USING (true)');
RESET row_security;
ALTER ROLE regress_irwi_ann BYPASSRLS;
SELECT under('USING (no > 600)');
ALTER ROLE regress_irwi_ann NOBYPASSRLS;
ALTER TABLE units OWNER TO regress_irwi_ann;
SELECT under('USING (no > 600)');
ALTER TABLE units FORCE ROW LEVEL SECURITY;
SELECT under('USING (no > 600)');

-- Hidden rows raise no error: not by coordinates that are no degrees, nor by ids that do not fit.
CREATE TABLE odd (id bigint, name text, segment irwi_segment, label text, shown boolean);
INSERT INTO odd VALUES (1, 'one', move(10, 50, 0, 10, 50.001, 60), 'walk', true),
                       (1e10, 'hidden', move(10, 50, 0, 10, 50.001, 60), 'secret', false),
                       (1e10, 'hidden', move(-1e308, -500, 60, 1e308, 500, 60), NULL, false),
                       (1e10, 'hidden', move(10, 50, 60, 1e300, 91, 90), '', false);
CREATE INDEX odd_ids ON odd USING irwi (segment, label, id);
CREATE INDEX odd_names ON odd USING irwi (segment, upper(label), name);
CREATE INDEX odd_sums ON odd USING irwi (segment, label, (id + 1));
CREATE DOMAIN short AS text CHECK (length(VALUE) < 4);
ALTER TABLE odd ENABLE ROW LEVEL SECURITY;
GRANT SELECT ON odd TO PUBLIC;
CREATE POLICY p ON odd USING (shown);
PREPARE found AS
SELECT ARRAY(SELECT (trajectory_id, label) FROM irwi_sequential_units_as(NULL::int2, 'odd_ids', step)) AS ids,
       ARRAY(SELECT (trajectory_id, label) FROM irwi_sequential_units_as(NULL::short, 'odd_names', step)) AS names,
       ARRAY(SELECT trajectory_id FROM irwi_sequential_query_as(NULL::int2, 'odd_sums', step)) AS sums
FROM irwi_step(irwi_near(point(10, 50), 500)) step;
SELECT outcome('EXECUTE found', worded => false);
SELECT format('ALTER POLICY p ON odd USING (%s)', condition), 'SET ROLE regress_irwi_bob', 'EXECUTE found',
       'RESET ROLE'
FROM unnest(ARRAY['shown', 'id = 1', 'name = ''one''', 'odd IS NOT NULL AND (odd).shown']) condition \gexec

-- A policy's columns need no privilege. Listing units needs that on ctid.
ALTER POLICY p ON odd USING (shown);
REVOKE ALL ON odd FROM PUBLIC;
GRANT SELECT (id, segment, label) ON odd TO PUBLIC;
SET ROLE regress_irwi_bob;
SELECT trajectory_id FROM irwi_sequential_query('odd_ids', irwi_step());
SELECT outcome($$SELECT irwi_sequential_units('odd_ids', irwi_step())$$, worded => false);
RESET ROLE;

DROP OWNED BY regress_irwi_ann, regress_irwi_bob CASCADE;
DROP ROLE regress_irwi_ann, regress_irwi_bob;
\i test/sql/end.sql
