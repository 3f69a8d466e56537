-- What a user of the released version has in a database. Only that version's SQL may stand here.
CREATE FUNCTION minute(n float8) RETURNS timestamptz IMMUTABLE RETURN to_timestamp(1700000000 + 60 * n);

CREATE FUNCTION walks(first_id integer, last_id integer)
    RETURNS TABLE (id integer, segment irwi_segment, label text) IMMUTABLE
BEGIN ATOMIC
    SELECT id, irwi_segment(point((id + i) % 50, id * i % 7), minute(id + i),
                            point((id + i + 1) % 50, id * (i + 1) % 7), minute(id + i + 1)),
           (ARRAY['walk', 'bus', 'Fähre', NULL])[1 + (id + i / 5) % 4]
    FROM generate_series(first_id, last_id) id, generate_series(0, 39) i;
END;

CREATE TABLE units AS SELECT * FROM walks(1, 100);
CREATE INDEX units_irwi ON units USING irwi (segment, label, id) WITH (fanout = 16, buffered = on);
INSERT INTO units SELECT * FROM walks(101, 120);

CREATE TABLE trips AS SELECT id, irwi_trajectory_agg(segment, label) AS trip FROM units GROUP BY id;
CREATE INDEX trips_irwi ON trips USING irwi (trip);
CREATE INDEX buses ON trips (id) WHERE trip @@ irwi_step(labels => '{bus}');

CREATE TABLE zones (
    name text,
    region irwi_region,
    "window" irwi_window GENERATED ALWAYS AS (irwi_window(region)) STORED,
    step irwi_step GENERATED ALWAYS AS (irwi_step(region, within => '20 min')) STORED,
    fallback irwi_step DEFAULT irwi_step(NULL, tstzrange(minute(5), NULL), '{walk,Fähre}'));
INSERT INTO zones VALUES
    ('box', 'BOX(10 0,20 3)'), ('circle', 'CIRCLE(30 3,2.5)'),
    ('islands', 'MULTIPOLYGON(((0 0,9 0,9 6,0 6,0 0),(2 2,4 2,3 4,2 2)),((40 0,45 0,42 9,40 0)))');
INSERT INTO zones
SELECT 'reefs', format('MULTIPOLYGON(%s)', string_agg(format('((%1$s 1,%1$s.5 1,%1$s 4,%1$s 1))', x), ','))::irwi_region
FROM generate_series(1, 40) x;
CREATE INDEX ON zones ((irwi_step(region, labels => ARRAY[name])::text));

CREATE VIEW routes AS
SELECT name, s.*
FROM zones, irwi_sequential_query('units', irwi_step(), irwi_step(labels => '{bus}'), step) s;

CREATE MATERIALIZED VIEW visitors AS
SELECT name, id FROM zones JOIN trips ON trip @@ irwi_step(region, NULL, '{walk}', NULL);

CREATE FUNCTION went_by(place irwi_region, how text) RETURNS bigint
RETURN (SELECT count(*) FROM trips WHERE trip @@ irwi_step(labels => ARRAY[how], region => place));

CREATE FUNCTION went_by_late(place irwi_region) RETURNS bigint LANGUAGE plpgsql
AS 'BEGIN RETURN (SELECT count(*) FROM trips WHERE trip @@ irwi_step(place)); END';

ANALYZE;
