-- An index rounds its boxes and packs its numbers, and loses no bit and no row by either.
\i test/sql/begin.sql
CREATE FUNCTION awkward(kind text, k integer) RETURNS float8 IMMUTABLE
RETURN CASE kind WHEN 'degrees' THEN round(116.3 + k * 0.000001, 6)::float8
                 WHEN 'neighbours' THEN 1 + k * 2 ^ -52
                 WHEN 'far away' THEN -(2 ^ 52) + k
                 WHEN 'irrational' THEN sin(k)
                 WHEN 'subnormal' THEN k * 5e-324::float8
                 WHEN 'zeros' THEN k % 2 * 0::float8
                 WHEN 'any size' THEN sign(k) * 10 ^ (k * 7.0::float8) END;

-- Times are a microsecond apart at either end of their range, or millennia apart.
CREATE TABLE units WITH (autovacuum_enabled = off) AS
SELECT kind, n, n / 10 AS trajectory_id,
       irwi_segment(point(awkward(kind, x), awkward(kind, y)), t,
                    point(awkward(kind, x + n % 3), awkward(kind, y - n % 4)),
                    t + n % 5 * tick) AS segment
FROM unnest('{degrees,neighbours,far away,irrational,subnormal,zeros,any size}'::text[]) kind,
     generate_series(0, 449) n,
     LATERAL (SELECT hashint4(n) % 40 AS x, hashint4(-n) % 40 AS y) p
     JOIN (VALUES (0, timestamptz '4714-11-24 00:00Z BC', interval '1 us'),
                  (1, '294276-12-31 23:59:59Z', '1 us'),
                  (2, '1000-01-01 00:00:00.000001Z', '500 years')) v (era, start, tick) ON true,
     LATERAL (SELECT start + n * tick AS t) s
WHERE era = n / 150
ORDER BY kind COLLATE "C", n;
INSERT INTO units VALUES ('zeros', -1, 1, NULL), (NULL, -2, NULL, NULL);
VACUUM units;

-- Each window is just the end of some unit, or a box or circle that has the end on its boundary.
CREATE TABLE probes AS
SELECT kind, n, shape, p, win
FROM units, irwi_end_point(segment) p, irwi_end_time(segment) t,
     LATERAL (VALUES (1, irwi_window(box(p, p), tstzrange(t, t, '[]'))),
                     (2, irwi_window(box(p, '(Infinity,-Infinity)'), tstzrange(t, t, '[]'))),
                     (3, irwi_window(circle(p, 0)))) v (shape, win)
WHERE n % 25 = 1;

CREATE VIEW answers AS
SELECT kind, n, shape,
       ARRAY(SELECT irwi_segment_send(segment) FROM units WHERE segment && win ORDER BY 1) AS found,
       ARRAY(SELECT segment <-> p FROM units WHERE shape = 1 ORDER BY 1 LIMIT 9) AS nearest
FROM probes
UNION ALL
SELECT 'everything', 0, 0,
       ARRAY(SELECT irwi_segment_send(segment) FROM units ORDER BY 1), '{}';
CREATE TABLE scanned AS TABLE answers;
SELECT count(*), bool_and(found <> '{}') AS all_found, bool_and(nearest[1] = 0) AS all_touched
FROM scanned;

CREATE FUNCTION differences(options text) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    DROP INDEX IF EXISTS units_irwi;
    EXECUTE format('CREATE INDEX units_irwi ON units USING irwi (segment, kind, trajectory_id)
                    WITH (%s)', options);
    PERFORM irwi_check('units', true);
    RETURN (SELECT count(*) FROM (TABLE answers EXCEPT TABLE scanned) d);
END $$;
SELECT allow_only('indexscan') \gset
SELECT options, differences(options)
FROM unnest(ARRAY['build = auto', 'build = obo', 'build = str, fanout = 4',
                  'build = quickload, fanout = 8']) options;
SET irwi.use_vectors = off;
SELECT differences('fanout = 16');
SELECT jsonb_path_query_array(
    plan('TABLE answers'),
    'strict $.** ? (@."Index Name" == "units_irwi")."Node Type"') AS scans;
\i test/sql/end.sql
