-- A fleet with text ids whose fixes are followed. Its index gets far more rows between two VACUUMs
-- than the other subjects do, and so reaches every tier of merges. Needs test/sql/follow_oracle.sql.

CREATE TABLE fixes (vehicle text, at timestamptz, lon float8, lat float8, status text,
                    PRIMARY KEY (vehicle, at)) WITH (autovacuum_enabled = off);
SELECT irwi_follow('fixes', 'voyages', 'vehicle', 'at', 'lon', 'lat', 'status');
ALTER TABLE voyages SET (autovacuum_enabled = off);

CREATE FUNCTION voyages_index() RETURNS regclass STABLE
RETURN (SELECT indexrelid FROM pg_index JOIN pg_class c ON c.oid = indexrelid
        JOIN pg_am am ON am.oid = relam WHERE indrelid = 'voyages'::regclass AND amname = 'irwi');

-- This fanout has the smallest tiers that a node still has room for.
DO $$ BEGIN EXECUTE format('ALTER INDEX %s SET (fanout = 22)', voyages_index()); END $$;

-- Each client has four vehicles. Their names change now and then, so new ones keep coming.
CREATE FUNCTION vehicle_name(client integer, number bigint, turn bigint) RETURNS text IMMUTABLE
RETURN format('%s/%s/%s', client, number, turn / 256);

-- Four fixes of each vehicle, and one that comes late. Old ones go, which keeps the table small.
CREATE FUNCTION report(client integer, turn bigint) RETURNS void
BEGIN ATOMIC
    INSERT INTO fixes
    SELECT vehicle_name(client, number, turn), minute(turn + part), client * 2 + random(),
           number * 4 + random(), (ARRAY['walk', 'bus', 'taxi'])[1 + pick(3)]
    FROM generate_series(0, 3) number, unnest('{0, 0.25, 0.5, 0.75, -20.125}'::float8[]) part
    ON CONFLICT DO NOTHING;
    DELETE FROM fixes WHERE split_part(vehicle, '/', 1) = client::text AND at < minute(turn - 30);
END;

CREATE SEQUENCE turns;

CREATE FUNCTION report_some(client integer) RETURNS boolean
RETURN attempt(format('SELECT report(%s, %s)', client, nextval('turns')),
               CASE WHEN random() < 0.1 THEN 1 + pick(200) ELSE 0 END);

-- Returns the number of rows that it compared.
CREATE FUNCTION verify_voyages() RETURNS integer LANGUAGE plpgsql STABLE AS $$
DECLARE
    some_label text := (ARRAY['walk', 'bus', 'taxi'])[1 + pick(3)];
BEGIN
    PERFORM irwi_check(voyages_index(), true);
    IF units_astray('fixes', 'voyages') > 0 THEN
        RAISE 'the units are not those of the fixes';
    END IF;
    RETURN compare('SELECT ctid FROM voyages WHERE segment && irwi_window() AND dawdle()', 'Index Scan',
                   'SELECT ctid FROM voyages')
        + compare(format('SELECT trajectory_id FROM voyages WHERE label = %L', some_label),
                  'Index Only Scan')
        + compare(format('SELECT ctid FROM voyages ORDER BY segment <-> point(%s, %s)
                          FETCH FIRST %s ROWS WITH TIES', pick(16), pick(16), 1 + pick(100)),
                  'Index Scan')
        + compare(format('SELECT trajectory_id FROM irwi_sequential_query_as(NULL::text, %L,
                          irwi_step(labels => %L))', 'voyages', ARRAY[some_label]), 'Function Scan',
                  format('SELECT DISTINCT trajectory_id FROM voyages WHERE label = %L', some_label));
END $$;
