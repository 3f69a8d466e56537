-- What an index can be made of: types of labels and ids, fewer columns, expressions, predicates.
\i test/sql/begin.sql
\i test/sql/town.sql
\pset tuples_only on
\pset format unaligned
SELECT allow_only('indexscan') \gset

SELECT count(*), bool_and(amvalidate(c.oid))
FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod
WHERE amname = 'irwi' OR opcintype = 'irwi_segment'::regtype;

-- An integer label names its class, and steps give it as its type would read it.
CREATE TABLE coded AS
SELECT -trajectory_id::int2 AS id2, -trajectory_id::int4 AS id4, segment,
       length(label)::int2 AS l2, -length(label) AS l4, length(label)::int8 << 40 AS l8
FROM units;
CREATE INDEX coded2 ON coded USING irwi (segment, l2 irwi_int2_label_ops, id2);
CREATE INDEX coded4 ON coded USING irwi (segment, l4 irwi_int4_label_ops, id4);
CREATE INDEX coded8 ON coded USING irwi (segment, l8 irwi_int8_label_ops, id4);
SELECT matches('coded2', irwi_step(labels => '{3}'));
SELECT matches('coded4', irwi_step(labels => '{" -03 "}'));
SELECT DISTINCT label FROM irwi_sequential_units('coded8', irwi_step(labels => '{3298534883328}'));
SELECT outcome($$SELECT matches('coded2', irwi_step(labels => '{bus}'))$$, worded => false),
       outcome($$SELECT matches('coded2', irwi_step(labels => '{65539}'))$$, worded => false);

-- Integers of other widths compare by value, not by their lower bits.
SELECT count(*) FROM coded WHERE l2 = 3::int8 AND id2 = -1::int8;
SELECT count(*) FROM coded WHERE l2 = 65539;
SELECT count(*) FROM coded WHERE id4 = 4294967295;
SELECT count(*) FROM coded WHERE l4 = ANY ('{-3,NULL}'::int2[]);

-- An index-only scan gives them back in their own types.
SELECT id2, l2 FROM coded WHERE l2 = 3 ORDER BY 1;
SELECT id4, l8 FROM coded WHERE l8 = 3::int8 << 40 ORDER BY 1;

-- An enum may be renamed and extended under its index.
CREATE TYPE mode AS ENUM ('walk', 'bus', 'taxi');
CREATE TABLE typed AS SELECT trajectory_id, segment, label::mode FROM units;
CREATE INDEX ON typed USING irwi (segment, label, trajectory_id);
ALTER TYPE mode RENAME VALUE 'bus' TO 'coach';
ALTER TYPE mode ADD VALUE 'bus' BEFORE 'walk';
INSERT INTO typed VALUES (5, move(0, 0, 0, 1, 1, 1), 'bus');
SELECT matches('typed', irwi_step(labels => '{coach}')),
       matches('typed', irwi_step(labels => '{bus}'));
SELECT outcome($$SELECT matches('typed', irwi_step(labels => '{plane}'))$$, worded => false);

-- A label that is too long for a varchar is not cut to fit.
CREATE TABLE short AS SELECT trajectory_id, segment, label::varchar(3) FROM units;
CREATE INDEX ON short USING irwi (segment, label, trajectory_id);
SELECT matches('short', irwi_step(labels => '{bus}')),
       matches('short', irwi_step(labels => '{bush}'));

-- Without a label or an id, an index does what it can.
DROP INDEX units_irwi;
CREATE INDEX bare ON units USING irwi (segment);
SELECT count(*) FROM units WHERE segment && irwi_window(:work) AND label = 'bus';
SELECT outcome($$SELECT matches('bare', irwi_step())$$);
DROP INDEX bare;
CREATE INDEX anonymous ON units USING irwi (segment, label);
SELECT count(*) FROM units WHERE segment && irwi_window(:work) AND label = 'bus';
SELECT outcome($$SELECT matches('units', irwi_step())$$);
CREATE INDEX unlabelled ON units USING irwi (segment, trajectory_id);
SELECT matches('units', irwi_step(:work), irwi_step(:home));
SELECT step, label IS NULL
FROM irwi_sequential_units('units', irwi_step(:work), irwi_step(:home)) ORDER BY step;
SELECT outcome($$SELECT matches('units', irwi_step(labels => '{bus}'))$$);
CREATE INDEX id_first ON units USING irwi (segment, trajectory_id, label);
SELECT matches('id_first', irwi_step(labels => '{bus}'));
SELECT outcome($$SELECT matches('units', irwi_step())$$);

-- Expressions, over a table that has none of irwi's types.
CREATE TABLE plain AS
SELECT trajectory_id::text AS name, upper(label) AS mode,
       irwi_start_point(segment) AS p, irwi_start_time(segment) AS t1,
       irwi_end_point(segment) AS q, irwi_end_time(segment) AS t2
FROM units;
CREATE INDEX computed ON plain USING irwi (irwi_segment(p, t1, q, t2), lower(mode), (name::int));
SELECT trajectory_id, segment, label
FROM irwi_sequential_units('plain', irwi_step(:work, labels => '{taxi}'));
\set query 'SELECT name FROM plain WHERE irwi_segment(p, t1, q, t2) && irwi_window(' :work ')'
SELECT indexes_used(:'query'), ARRAY(:query AND lower(mode) = 'bus' ORDER BY 1);

-- A partial index knows the rows of its predicate, and its table does not stand for it.
DROP INDEX anonymous, unlabelled, id_first;
CREATE INDEX riding ON units USING irwi (segment, label, trajectory_id) WHERE label <> 'walk';
SELECT matches('riding', irwi_step(:work));
UPDATE units SET label = CASE label WHEN 'walk' THEN 'bike' ELSE 'walk' END WHERE trajectory_id > 2;
SELECT matches('riding', irwi_step(:work));
SELECT indexes_used($$SELECT FROM units WHERE label = 'bus'$$),
       indexes_used($$SELECT FROM units WHERE label = 'walk'$$);
SELECT outcome($$SELECT matches('units', irwi_step())$$);

SELECT count(irwi_check(c.oid, true)) FROM pg_class c JOIN pg_am a ON a.oid = relam
WHERE amname = 'irwi' AND relnamespace = 'test'::regnamespace;
\i test/sql/end.sql
