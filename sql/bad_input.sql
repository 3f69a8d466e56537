-- Bad input gets an error that says what is wrong.
\i test/sql/begin.sql
\i test/sql/town.sql
\pset tuples_only on
\pset format unaligned
\pset fieldsep '\n    '
CREATE FUNCTION refusals(form text, VARIADIC inputs text[]) RETURNS TABLE (input text, outcome text)
BEGIN ATOMIC
    -- Only irwi's own wording is the same in every version.
    SELECT input, CASE WHEN left(o, 5) IN ('22007', '22008', '42704', '0A000') THEN left(o, 5)
                       ELSE o END
    FROM unnest(inputs) input, outcome(format(form, input)) o;
END;

SELECT * FROM refusals('SELECT %L::irwi_segment',
    '', '[POINT(1 2)@2024-05-01]', '[POINT(1 2)@2024-05-01, POINT(3 4)@2024-05-02',
    '[POINT(1 2)@2024-05-01, POINT(3 4)@2024-05-02] x',
    '[POINT(1,2)@2024-05-01, POINT(3 4)@2024-05-02]',
    '[POINT(1 2 3)@2024-05-01, POINT(3 4 5)@2024-05-02]',
    '(POINT(1 2)@2024-05-01, POINT(3 4)@2024-05-02)',
    '[POINT(1 2)@soon, POINT(3 4)@2024-05-02]', '[POINT(1 2)@2024-02-30, POINT(3 4)@2024-05-02]',
    '[POINT(1e999 2)@2024-05-01, POINT(3 4)@2024-05-02]',
    '[POINT(NaN 2)@2024-05-01, POINT(3 4)@2024-05-02]',
    '[POINT(1 2)@2024-05-01, POINT(3 4)@infinity]',
    '[POINT(1 2)@2024-05-02, POINT(3 4)@2024-05-01]');

SELECT * FROM refusals('SELECT %L::irwi_region',
    '', 'TRIANGLE(1 2)', 'POLYGON(0 0,1 0,1 1,0 0)', 'POLYGON(())', 'POLYGON((0 0,1 0,0 0))',
    'POLYGON((0 0,1 0,1 1,0 1))', 'POLYGON((0 0,Infinity 0,1 1,0 0))',
    'POLYGON Z((0 0 0,1 0 0,1 1 0,0 0 0))', 'MULTIPOLYGON((0 0,1 0,1 1,0 0))',
    'BOX(0 0,NaN 1)', 'CIRCLE(0 0,-1)', 'CIRCLE(0 0,Infinity)',
    'POINT(1 2,3 4)', 'POINT(NaN 2)', 'POINT Z(1 2 3)', 'MULTIPOINT()', 'LINESTRING(1 2)',
    'MULTILINESTRING(0 0,1 1)', 'NEAR(0 91,5)', 'NEAR(0 0,-1)', 'NEAR(0 0,NaN)');
SELECT * FROM refusals('SELECT %s',
    'irwi_bbox(170, 0, 190, 1)', 'irwi_bbox(0, -91, 1, 1)', 'irwi_bbox(0, 2, 1, 1)',
    $$irwi_bbox('NaN', 0, 1, 1)$$, 'irwi_near(point(500000, 50), 1)',
    'irwi_near(point(60, 120), 1)', 'irwi_near(point(0, 0), -1)', $$irwi_near(point(0, 0), 'NaN')$$,
    $$irwi_near(point(0, 0), 'Infinity')$$, $$irwi_near('(NaN,0)', 1, planar => true)$$);

SELECT * FROM refusals('SELECT %L::irwi_step',
    'WINDOW()', 'STEP(colour red)', 'STEP(labels {bus})', 'STEP(labels {"bus)',
    'STEP(labels {}, labels {})', 'STEP(during [2024-05-02,2024-05-01])', 'STEP(within "0")',
    'STEP(within "1 month")');
SELECT * FROM refusals('SELECT %L::irwi_window', 'WINDOW(labels {"bus"})', 'WINDOW(');
SELECT * FROM refusals('SELECT %L::irwi_trajectory',
    '', '{[]}', '{"bus"}', '{[POINT(1 2)@2024-05-02, POINT(3 4)@2024-05-01]}');

SELECT * FROM refusals('SELECT %s',
    $$move('NaN', 0, 0, 1, 1, 1)$$, $$move(0, 0, 0, 1, '-Infinity', 1)$$,
    $$move(0, 0, '-Infinity', 1, 1, 1)$$, 'move(0, 0, 0.000001, 1, 1, 0)',
    $$irwi_window(box '(0,0),(NaN,1)')$$, $$irwi_window(circle '<(0,0),NaN>')$$,
    $$irwi_window(polygon '(0,0),(1,Infinity),(1,0)')$$,
    $$irwi_step(within => '0')$$, $$irwi_step(within => '1 day -25 hours')$$,
    $$irwi_step(within => '1 month')$$, $$irwi_step(within => '2000000000 days')$$,
    $$irwi_trajectory_agg('(NaN,0)', now(), 'a')$$,
    $$irwi_trajectory_agg('(0,0)', 'infinity', 'a')$$,
    $$irwi_split('{}', '-1 s')$$, $$irwi_split('{}', '1 year')$$,
    $$irwi_split('{}', NULL, 'NaN')$$);

-- Steps are refused alike by every way of asking.
CREATE TABLE trips AS SELECT irwi_trajectory_agg(segment, label) AS trip FROM units;
CREATE INDEX trips_irwi ON trips USING irwi (trip);
SELECT allow_only('indexscan') \gset
SELECT DISTINCT r.*
FROM unnest(ARRAY[$$SELECT irwi_sequential_query('units', VARIADIC %s)$$,
                  $$SELECT irwi_sequential_units('units', VARIADIC %s)$$,
                  $$SELECT irwi_explain('units', VARIADIC %s)$$,
                  $$SELECT '{}'::irwi_trajectory @@ %s$$,
                  $$SELECT FROM trips WHERE trip @@ %s$$]) form,
     refusals(form, 'ARRAY[]::irwi_step[]', 'ARRAY[irwi_step(), NULL]',
              $$ARRAY[irwi_step(labels => '{}', within => '1 s')]$$) r
ORDER BY outcome;
SELECT * FROM refusals('SELECT FROM trips WHERE trip @@ %s', $$irwi_step(within => '1 s')$$);

CREATE INDEX by_id ON units (trajectory_id);
CREATE VIEW a_view AS TABLE units;
SELECT * FROM refusals('SELECT irwi_sequential_query(%L, irwi_step())',
    'by_id', 'a_view', 'trips', 'trips_irwi', '0');
SELECT * FROM refusals('SELECT irwi_%s',
    $$check('by_id')$$, $$stats('a_view')$$, $$flush('by_id')$$, $$reorganize('by_id')$$,
    $$postings('units', -1)$$, $$postings('units', 0)$$, $$postings('units', 4294967297)$$);

SELECT * FROM refusals('CREATE INDEX bad ON units USING irwi %s',
    '(label)', '(trajectory_id, segment)', '(segment, segment)', '(segment, label, label)',
    '(segment, trajectory_id, trajectory_id)', '(segment, (trajectory_id::numeric))',
    '(segment, label, trajectory_id, label)', '(segment DESC)', '(segment) INCLUDE (label)');
SELECT * FROM refusals('CREATE %s',
    'UNIQUE INDEX bad ON units USING irwi (segment)',
    $$INDEX bad ON trips USING irwi (trip, irwi_num_units(trip))$$);

-- Storage parameters, on both sides of each bound.
SELECT outcome(format('ALTER INDEX units_irwi SET (%s)', option), worded => false),
       string_agg(option, ' ' ORDER BY n)
FROM unnest('{build=best,beta=0,beta=1e-9,beta=1,beta=1.01,beta=nan,beta_strategy=random,lambda=0,
              lambda=1,id_sets=hash,split=cubic,fanout=3,fanout=4,fanout=1000000,fillfactor=9,
              fillfactor=10,fillfactor=100,fillfactor=101,buffered=maybe,colour=red}'::text[])
     WITH ORDINALITY o (option, n)
GROUP BY 1 ORDER BY 1;

BEGIN READ ONLY;
SELECT outcome($$SELECT irwi_flush('units')$$, worded => false),
       outcome($$SELECT irwi_reorganize('units')$$, worded => false);
ROLLBACK;

-- The detail points at the place.
\set VERBOSITY default
SELECT t::irwi_region FROM (VALUES (text 'POLYGON((0 0,1 0;1 1,0 0))')) v (t);
\i test/sql/end.sql
