-- Compares an index's answers with those of a plain scan. These functions are STABLE so that all
-- their queries share the snapshot of the calling statement. A difference is an error.

CREATE FUNCTION pick(n bigint) RETURNS bigint RETURN floor(random() * n);

CREATE FUNCTION plan_of(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON, COSTS OFF) ' || query INTO plan;
    RETURN plan;
END $$;

-- The sorted rows of a query, from a plan that has the given node.
CREATE FUNCTION answer(query text, node text) RETURNS text[]
LANGUAGE plpgsql STABLE SET jit = off SET enable_seqscan = on SET enable_indexscan = on
    SET enable_indexonlyscan = on SET enable_bitmapscan = on SET enable_sort = on AS $$
DECLARE
    result text[];
BEGIN
    PERFORM set_config('enable_seqscan', (node = 'Seq Scan')::text, true),
            set_config('enable_sort', (node = 'Seq Scan')::text, true),
            set_config('enable_indexscan', (node LIKE 'Index%')::text, true),
            set_config('enable_indexonlyscan', (node = 'Index Only Scan')::text, true),
            set_config('enable_bitmapscan', (node = 'Bitmap Index Scan')::text, true);
    IF strpos(plan_of(query), '"' || node || '"') = 0 THEN
        RAISE 'no % in the plan of %', node, query;
    END IF;
    EXECUTE format('SELECT array_agg(r::text ORDER BY r::text COLLATE "C") FROM (%s) r', query)
    INTO result;
    RETURN coalesce(result, '{}');
END $$;

-- Returns the number of rows. The plain scan runs `reference`, or else the same query.
CREATE FUNCTION compare(query text, node text, reference text DEFAULT NULL) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    got text[] := answer(query, node);
    expected text[] := answer(coalesce(reference, query), 'Seq Scan');
BEGIN
    IF got <> expected THEN
        RAISE 'wrong answer from % for %', node, query USING DETAIL = format(
            '%s rows instead of %s; missing %s; surplus %s', cardinality(got),
            cardinality(expected),
            ARRAY(SELECT unnest(expected) EXCEPT ALL SELECT unnest(got) LIMIT 5),
            ARRAY(SELECT unnest(got) EXCEPT ALL SELECT unnest(expected) LIMIT 5));
    END IF;
    RETURN cardinality(got);
END $$;

-- As a filter, this gives writers time to change the tree under a scan.
CREATE FUNCTION dawdle() RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF random() < 0.01 THEN
        PERFORM pg_sleep(0.001);
    END IF;
    RETURN true;
END $$;

CREATE TYPE probe AS (region box, during tstzrange, labels text[]);

CREATE FUNCTION random_probe(t regclass) RETURNS probe LANGUAGE plpgsql STABLE AS $$
DECLARE
    corner point := point(pick(16) - 4, pick(16) - 4);
    moment timestamptz;
BEGIN
    IF random() < 0.5 THEN
        EXECUTE format('SELECT irwi_start_time(%s) FROM %s ORDER BY random() LIMIT 1',
                       CASE WHEN holds_trips(t) THEN 'trip' ELSE 'segment' END, t)
        INTO moment;
    END IF;
    RETURN (box(corner, corner + point(6 + pick(14), 6 + pick(14))),
            tstzrange(moment - pick(200) * interval '1 min',
                      moment + pick(200) * interval '1 min', '[]'),
            (ARRAY['{walk}', '{bus}', '{bus,taxi}', NULL])[1 + pick(4)]::text[]);
END $$;

CREATE FUNCTION as_step(p probe) RETURNS text STABLE
RETURN format('irwi_step(%L::box, %L, %L)', p.region, p.during, p.labels);

CREATE FUNCTION as_condition(p probe) RETURNS text STABLE
RETURN format('segment && irwi_window(%L::box, %L)', p.region, p.during) ||
       coalesce(' AND label = ANY (' || quote_literal(p.labels) || ')', '');

-- The pairs of units that satisfy two steps in order, and the earliest time of each.
CREATE FUNCTION as_pairs(t regclass, a probe, b probe) RETURNS text STABLE
RETURN format(
    $$(SELECT trajectory_id, a.ctid AS a, b.ctid AS b, lower(a.times) AS a_at,
              greatest(lower(a.times), lower(b.times)) AS b_at
       FROM (SELECT ctid, trajectory_id, irwi_period(segment) * %L AS times FROM %s WHERE %s) a
       JOIN (SELECT ctid, trajectory_id, irwi_period(segment) * %L AS times FROM %s WHERE %s) b
       USING (trajectory_id) WHERE lower(a.times) < upper(b.times)) pairs$$,
    a.during, t, as_condition(a), b.during, t, as_condition(b));

CREATE FUNCTION verify_units(t regclass, a probe, b probe) RETURNS integer
LANGUAGE plpgsql STABLE AS $$
DECLARE
    scan text := format('SELECT ctid FROM %s WHERE %s', t, as_condition(a));
    covered text := format('SELECT trajectory_id, label, irwi_start_point(segment)
                            FROM %s WHERE %s', t, as_condition(b));
    arguments text := format('%L, %s, %s', index_of(t), as_step(a), as_step(b));
BEGIN
    RETURN compare(scan || ' AND dawdle()', 'Index Scan', scan)
        + compare(covered || ' AND dawdle()', 'Index Only Scan', covered)
        + compare(scan, 'Bitmap Index Scan')
        + compare(format('SELECT ctid FROM %s WHERE trajectory_id = ANY (%L)', t,
                         ARRAY(SELECT pick(400) FROM generate_series(1, 20))), 'Index Scan')
        + compare(format('SELECT ctid FROM %s WHERE %s
                          ORDER BY segment <-> %L::point FETCH FIRST %s ROWS WITH TIES',
                         t, as_condition(b), center(a.region), 1 + pick(100)), 'Index Scan')
        + compare(format('SELECT * FROM irwi_sequential_query(%s)', arguments), 'Function Scan',
                  format('SELECT trajectory_id, ARRAY[min(a_at), min(b_at)] FROM %s GROUP BY 1',
                         as_pairs(t, a, b)))
        + compare(format('SELECT trajectory_id, step, heap_tid FROM irwi_sequential_units(%s)',
                         arguments), 'Function Scan',
                  format('SELECT DISTINCT trajectory_id, step, unit
                          FROM %s, LATERAL (VALUES (1, a), (2, b)) v (step, unit)',
                         as_pairs(t, a, b)));
END $$;

CREATE FUNCTION verify_trips(t regclass, a probe, b probe) RETURNS integer STABLE
RETURN compare(format('SELECT ctid FROM %s WHERE trip @@ ARRAY[%s, %s]', t, as_step(a), as_step(b)),
               'Index Scan')
    + compare(format('SELECT ctid FROM %s WHERE trip @@ %s AND trip && irwi_window(%L::box)', t,
                     as_step(a), b.region), 'Bitmap Index Scan');

-- Each of these returns the number of rows that it compared.

CREATE FUNCTION verify_probes(t regclass, a probe, b probe) RETURNS integer STABLE
RETURN CASE WHEN holds_trips(t) THEN verify_trips(t, a, b) ELSE verify_units(t, a, b) END;

CREATE FUNCTION verify_sample(t regclass) RETURNS integer STABLE
RETURN verify_probes(t, random_probe(t), random_probe(t));

-- A query that every row meets, a random one, and irwi_check.
CREATE FUNCTION verify(t regclass) RETURNS integer LANGUAGE plpgsql STABLE AS $$
BEGIN
    PERFORM irwi_check(index_of(t), true);
    RETURN verify_sample(t) +
        compare(format('SELECT ctid FROM %s WHERE %s && irwi_window()', t,
                       CASE WHEN holds_trips(t) THEN 'trip' ELSE 'segment' END), 'Index Scan');
END $$;
