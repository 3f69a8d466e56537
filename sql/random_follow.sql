-- Random histories of followed tables. After each statement the units are those of irwi_track_agg.
\i test/sql/begin.sql
\i test/sql/follow_oracle.sql
CREATE SEQUENCE dice;
CREATE FUNCTION roll(low integer, high integer) RETURNS integer
RETURN low + (hashint8(nextval('dice')) & 2147483647) % (high - low + 1);

-- So few times and places that fixes tie, repeat, and lie on the meridian and in line with it.
CREATE FUNCTION some_fixes(count integer)
    RETURNS TABLE (id integer, at timestamptz, lon float8, lat float8, label text, serial integer)
BEGIN ATOMIC
    SELECT nullif(roll(0, 30), 0) % 4, second(nullif(roll(0, 60), 0) * 10 + roll(0, 3) / 3 * 1e-6),
           ('{179,179,180,-180,-179,-179,181,185,NaN,NULL}'::float8[])[roll(1, 10)],
           ('{0,0,0,0,0,0,0,1,-0}'::float8[])[roll(1, 9)],
           ('{a,a,a,a,b,NULL}'::text[])[roll(1, 6)], roll(1, 200)
    FROM generate_series(1, count);
END;

-- %1$s is the table, and %2$s makes an id of an integer.
CREATE FUNCTION some_change() RETURNS text
RETURN (ARRAY[
    'INSERT INTO %1$s SELECT %2$s, at, lon, lat, label, serial FROM some_fixes(1)',
    'INSERT INTO %1$s SELECT %2$s, at, lon, lat, label, serial FROM some_fixes(roll(2, 12))',
    'INSERT INTO %1$s SELECT %2$s, at, lon, lat, label, serial FROM some_fixes(roll(20, 60))',
    'INSERT INTO %1$s SELECT * FROM %1$s WHERE roll(1, 30) = 1',
    'DELETE FROM %1$s WHERE roll(1, 40) = 1',
    'DELETE FROM %1$s WHERE serial < (SELECT roll(0, 230))',
    'DELETE FROM %1$s WHERE at < (SELECT second(roll(0, 300)))',
    'UPDATE %1$s SET at = second(roll(1, 60) * 10) WHERE roll(1, 25) = 1',
    'UPDATE %1$s SET label = ''c'' WHERE roll(1, 25) = 1',
    'UPDATE %1$s SET lon = 181, lat = 91 WHERE roll(1, 25) = 1',
    'UPDATE %1$s SET serial = roll(1, 200) WHERE roll(1, 10) = 1',
    'UPDATE %1$s SET id = (SELECT %2$s FROM (SELECT roll(0, 3)) v (id)) WHERE roll(1, 25) = 1',
    'WITH gone AS (DELETE FROM %1$s WHERE roll(1, 20) = 1 RETURNING *)
     INSERT INTO %1$s SELECT id, at + ''20 s'', lon, lat, label, serial FROM gone',
    'MERGE INTO %1$s f USING (SELECT DISTINCT ON (serial) * FROM some_fixes(15)) n
     ON f.serial = n.serial
     WHEN MATCHED AND n.id = 1 THEN DELETE WHEN MATCHED THEN UPDATE SET at = n.at
     WHEN NOT MATCHED THEN INSERT VALUES (%2$s, at, lon, lat, label, serial)'])[roll(1, 14)];

CREATE FUNCTION history(fixes text, id text, max_gap interval, changes integer,
                        OUT wrong bigint, OUT had_units boolean)
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('INSERT INTO %s SELECT %s, at, lon, lat, label, serial FROM some_fixes(80)',
                   fixes, id);
    PERFORM irwi_follow(fixes, 'units', 'id', 'at', 'lon', 'lat', 'label', max_gap);
    wrong := units_astray(fixes, 'units', max_gap);
    had_units := count(*) > 30 FROM units;
    FOR i IN 1 .. changes LOOP
        EXECUTE format(some_change(), fixes, id);
        wrong := wrong + units_astray(fixes, 'units', max_gap);
    END LOOP;
    PERFORM irwi_check('units', true), irwi_unfollow(fixes);
    DROP TABLE units;
END $$;

CREATE TABLE plain AS SELECT * FROM some_fixes(0);
SELECT max_gap, h.*
FROM unnest('{NULL,0,25 s,100 s}'::interval[]) max_gap, history('plain', 'id', max_gap, 120) h;

CREATE TABLE by_time (LIKE plain) PARTITION BY RANGE (at);
CREATE TABLE early PARTITION OF by_time FOR VALUES FROM (MINVALUE) TO (second(200));
CREATE TABLE middle PARTITION OF by_time FOR VALUES FROM (second(200)) TO (second(400))
    PARTITION BY HASH (serial);
CREATE TABLE even PARTITION OF middle FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE odd PARTITION OF middle FOR VALUES WITH (MODULUS 2, REMAINDER 1);
CREATE TABLE late (serial integer, label text, lat float8, lon float8, at timestamptz, id integer);
ALTER TABLE by_time ATTACH PARTITION late DEFAULT;
SELECT * FROM history('by_time', 'id', '25 s', 120);

-- Ids of other types. The first two names have one hash.
CREATE TABLE named (LIKE plain);
ALTER TABLE named ALTER id TYPE varchar COLLATE "POSIX";
SELECT * FROM history('named', $$('{vessel-3c00aa-01,hdHq7^w?dbj|mM#!,""}'::text[])[id]$$, NULL, 40);
ALTER TABLE named ALTER id TYPE char(20);
SELECT * FROM history('named', 'id::text', '25 s', 20);
ALTER TABLE named ALTER id TYPE uuid USING md5(id)::uuid;
SELECT * FROM history('named', 'md5(id::text)::uuid', '25 s', 20);

-- More fixes than one repair reads, and than a statement keeps apart.
SET work_mem = '64kB';
TRUNCATE plain;
SELECT irwi_follow('plain', 'units', 'id', 'at', 'lon', 'lat', 'label', '25 s');
INSERT INTO plain
SELECT n % 2, second(n * 5 + roll(0, 18)), roll(175, 185), 0, roll(1, 2) FROM generate_series(1, 12000) n;
SELECT count(*) > 11000 AS many, units_astray('plain', 'units', '25 s') FROM units;
UPDATE plain SET label = '3' WHERE label = '1' OR roll(1, 100) > 1;
SELECT units_astray('plain', 'units', '25 s');
\i test/sql/end.sql
