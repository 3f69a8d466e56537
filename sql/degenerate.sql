-- Every method builds a sound tree from data that gives it nothing to sort or divide by.
\i test/sql/begin.sql
CREATE TABLE samples (n integer, sample text, trajectory_id bigint, segment irwi_segment,
                      label text);
INSERT INTO samples
SELECT v.*
FROM generate_series(1, 1500) i,
     LATERAL (SELECT hashint4(i) % 100 AS x, hashint4(-i) % 100 AS y) p,
     move(x, y, i, x + 1, y + 1, i + 1) s,
     LATERAL (VALUES
         (1, 'no rows', NULL::bigint, NULL::irwi_segment, NULL),
         (2, 'one row', 1, s, 'a'),
         (3, 'all NULL', NULL, NULL, NULL),
         (4, 'identical', 1, move(0, 0, 0, 1, 1, 1), 'a'),
         (5, 'one point', i, move(0, 0, 0, 0, 0, 0), chr(97 + i % 3)),
         (6, 'one line', i / 9, move(i, 0, 0, i + 1, 0, 0), 'a'),
         (7, 'one label', i / 9, s, 'a'),
         (8, 'a label each', i / 9, s, i::text),
         (9, 'one trajectory', 1, s, chr(97 + i % 3)),
         (10, 'random ids', hashint8extended(i, 1), s, chr(97 + i % 3)),
         (11, 'nested', i / 9, move(-i, -i, -i, i, i, i), 'a'),
         (12, 'tiny', i / 9, move(x * 5e-324::float8, 0, i, 0, y * 5e-324::float8, i), 'a'),
         (13, 'outliers', i / 9,
          CASE i % 100 WHEN 0 THEN move(1.7e308, -1.7e308, i, -1.7e308, 1.7e308, i)
                       WHEN 1 THEN move(1e300, 1e300, -2e11, 1e300, 1e300, 9e12)
                       ELSE s END, chr(97 + i % 3))) v
WHERE v.column1 > 2 OR v.column1 = 2 AND i = 1;
INSERT INTO samples VALUES (1, 'no rows');
CREATE TABLE units (LIKE samples);

-- Whether a search of the index finds the rows that a scan of the table does.
CREATE FUNCTION is_right() RETURNS boolean LANGUAGE sql
SET enable_indexscan = off SET enable_bitmapscan = off AS $$
    SELECT irwi_check('units', true);
    SELECT bool_and(
        ARRAY(SELECT heap_tid FROM irwi_sequential_units('units', irwi_step(b, NULL, l)) ORDER BY 1)
        = ARRAY(SELECT ctid FROM units
                WHERE segment && irwi_window(b) AND (l IS NULL OR label = ANY (l))
                  AND trajectory_id IS NOT NULL ORDER BY 1))
    FROM (VALUES (box '(0,0),(30,30)', NULL::text[]), ('(1,1),(Infinity,Infinity)', '{a,77}'))
        v (b, l);
$$;

CREATE FUNCTION failures(sample_no integer) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    options text;
    failed text;
BEGIN
    TRUNCATE units;
    INSERT INTO units SELECT * FROM samples WHERE n = sample_no AND n > 1;
    FOR options IN SELECT 'build = ' || method || more
                   FROM methods, unnest(ARRAY['', ', fanout = 4']) more LOOP
        EXECUTE format('CREATE INDEX units_irwi ON units USING irwi (segment, label, trajectory_id)
                        WITH (%s)', options);
        IF NOT is_right() OR (SELECT height > 12 FROM irwi_stats('units')) THEN
            failed := concat_ws('; ', failed, options);
        END IF;
        DROP INDEX units_irwi;
    END LOOP;
    RETURN coalesce(failed, 'none');
END $$;

SELECT sample, failures(n) FROM (SELECT DISTINCT n, sample FROM samples ORDER BY n) s;
\i test/sql/end.sql
