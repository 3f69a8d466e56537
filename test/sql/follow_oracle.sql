\set ECHO none
-- How many rows of "units" are missing or too many for "fixes" (id, at, lon, lat, label).
CREATE FUNCTION units_astray(fixes text, units text, max_gap interval DEFAULT NULL) RETURNS bigint
LANGUAGE plpgsql SET client_min_messages = warning AS $$
DECLARE
    astray bigint;
BEGIN
    EXECUTE format($query$
        WITH tracks AS (
            SELECT id, irwi_track_agg(lon, lat, at, label::text ORDER BY source, place) AS track
            FROM (SELECT *, tableoid AS source, ctid AS place FROM %s) f (id, at, lon, lat, label)
            WHERE id IS NOT NULL GROUP BY id),
        wanted AS (
            SELECT id::text, segment::text, label FROM tracks,
                irwi_units(CASE WHEN $1 IS NULL THEN track ELSE irwi_clean(track, $1) END)),
        stored AS (SELECT id::text, segment::text, label FROM %s u (id, segment, label))
        SELECT count(*) FROM ((TABLE wanted EXCEPT ALL TABLE stored) UNION ALL
                              (TABLE stored EXCEPT ALL TABLE wanted)) difference$query$,
        fixes, units) INTO astray USING max_gap;
    RETURN astray;
END $$;
\set ECHO all
