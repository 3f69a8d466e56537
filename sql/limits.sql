-- Each limit, from both sides.
\i test/sql/begin.sql
\i test/sql/town.sql
\pset tuples_only on
\pset format unaligned

-- Steps.
SELECT trajectory_id, cardinality(matched_at)
FROM irwi_sequential_query('units', VARIADIC array_fill(irwi_step(labels => '{bus}'), '{64}'));
SELECT outcome($$SELECT matches('units', VARIADIC array_fill(irwi_step(), '{65}'))$$);

-- Labels in a step.
CREATE FUNCTION labels(n integer) RETURNS text[]
RETURN ARRAY(SELECT generate_series(2, n)::text) || '{taxi}';
SELECT matches('units', irwi_step(labels => labels(100000)));
SELECT outcome('SELECT irwi_step(labels => labels(100001))');

-- Bytes in a label. These differ only at the end.
CREATE FUNCTION long_label(bytes integer, n integer) RETURNS text
RETURN repeat('ä', 990) || lpad(n::text, bytes - 1980, '0');
INSERT INTO units SELECT n, move(0, 0, 0, 1, 1, 1), long_label(2000, n)
FROM generate_series(5, 200) n;
SELECT matches('units', irwi_step(labels => ARRAY[long_label(2000, 77)])),
       irwi_check('units', true);
REINDEX INDEX units_irwi;
SELECT label = long_label(2000, 77)
FROM irwi_sequential_units('units', irwi_step(labels => ARRAY[long_label(2000, 77)]));
SELECT outcome('INSERT INTO units VALUES (1, move(0, 0, 0, 1, 1, 1), long_label(2001, 1))');
SELECT outcome($$CREATE INDEX ON units USING irwi (segment, (label || 'x'))$$);
SELECT outcome('SELECT irwi_step(labels => ARRAY[long_label(2001, 1)])');
SELECT outcome('SELECT irwi_trajectory_agg(move(0, 0, 0, 1, 1, 1), long_label(2001, 1))');
-- A condition on a longer one is merely false, as it is without the index.
SELECT allow_only('indexscan') \gset
SELECT count(*) FROM units WHERE label = repeat('x', 100000);
SELECT count(*) FROM units WHERE label = ANY (labels(100001));

-- Vertices in a region: a saw with teeth from x = 1 on, which the street touches at their tips.
CREATE FUNCTION saw(vertices integer) RETURNS text
RETURN (SELECT string_agg(format('%s %s', x, x % 2), ',' ORDER BY x) || ',0 9'
        FROM generate_series(1, vertices - 1) x);
SELECT matches('units', irwi_step(format('POLYGON((%s,1 1))', saw(100000))::irwi_region,
                                  labels => '{bus,taxi}'));
SELECT move(0, 0, 0, 0, 0, 1) && irwi_window(polygon(1000000, circle '<(0,0),1>'));
SELECT outcome($$SELECT irwi_region(polygon(1000001, circle '<(0,0),1>'))$$);
\i test/sql/end.sql
