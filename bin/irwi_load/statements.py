"""The SQL of a load. What stands in braces is filled in quoted; {irwi} is irwi's schema."""

# Parts are aggregated alone, so that no unit joins two. Ties in time keep the files' order.
BUILD = """
CREATE TEMP TABLE irwi_load_trips ON COMMIT DROP AS
SELECT name, track, first, is_joined,
       CASE WHEN cardinality(parts) = 1 THEN parts[1]
            ELSE (SELECT {irwi}.irwi_trajectory_agg(unit.segment, unit.label
                                                    ORDER BY part.number, unit.ordinality)
                  FROM unnest(parts) WITH ORDINALITY part (trip, number),
                       {irwi}.irwi_units(part.trip) WITH ORDINALITY unit)
       END AS trip
FROM (SELECT name, track, min(first) AS first, bool_and(part = 0) AS is_joined,
             array_agg(trip ORDER BY first) AS parts
      FROM (SELECT name, track, part, min(ordinal) AS first,
                   {irwi}.irwi_track_agg(lon, lat, at, label ORDER BY ordinal) AS trip
            FROM pg_temp.irwi_load_fixes GROUP BY name, track, part) parts
      GROUP BY name, track) trips"""

CLEAN = """
UPDATE pg_temp.irwi_load_trips
SET trip = {irwi}.irwi_clean(trip, {max_gap}::interval, {max_speed}::float8)"""

# Only one that stands out. It may also show that one id serves two things.
LONGEST_PAUSE = """
SELECT name, justify_hours(date_trunc('second', longest))::text
FROM pg_temp.irwi_load_trips,
     LATERAL (SELECT max(upper(period) - lower(period)) AS longest,
                     sum(upper(period) - lower(period)) AS total, count(*) AS units
              FROM (SELECT {irwi}.irwi_period(({irwi}.irwi_units(trip)).segment)
                    OFFSET 0) units (period)) lengths
WHERE longest > '1 hour' AND longest * (units - 1) > 20 * (total - longest)
ORDER BY longest DESC LIMIT 1"""

SUMMARY = """
SELECT count(*), sum({irwi}.irwi_num_units(trip)),
       to_char(min({irwi}.irwi_start_time(trip)) AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI'),
       to_char(max({irwi}.irwi_end_time(trip)) AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI')
FROM pg_temp.irwi_load_trips"""

# An id's fixes go on in its latest row, if they begin after that has ended. The link between the
# two is cleaned like any other unit, and replaces an instant that stood for the row's last fix.
EXTEND = """
WITH latest AS (
    SELECT DISTINCT ON (name) name, trip, tableoid AS relation, ctid AS place
    FROM {table} WHERE trip IS NOT NULL AND name IN (SELECT name FROM pg_temp.irwi_load_trips)
    ORDER BY name, {irwi}.irwi_end_time(trip) DESC),
pairs AS (
    SELECT fresh.first, fresh.is_joined, latest.relation, latest.place,
           latest.trip AS earlier, fresh.trip AS later
    FROM pg_temp.irwi_load_trips fresh JOIN latest ON latest.name::text = fresh.name
    WHERE fresh.track = 0
      AND {irwi}.irwi_end_time(latest.trip) <= {irwi}.irwi_start_time(fresh.trip)),
links AS MATERIALIZED (
    SELECT pairs.*, link,
           CASE WHEN link IS NOT NULL AND last.is_a_fix THEN last.ordinality END AS replaced
    FROM pairs,
         LATERAL (SELECT label, ordinality,
                         {irwi}.irwi_speed(segment) IS NULL AND {irwi}.irwi_length(segment) = 0
                  FROM {irwi}.irwi_units(earlier) WITH ORDINALITY
                  ORDER BY ordinality DESC LIMIT 1) last (label, ordinality, is_a_fix),
         LATERAL (SELECT {irwi}.irwi_track_agg(spot[0], spot[1], at, last.label)
                  FROM (VALUES ({irwi}.irwi_end_point(earlier), {irwi}.irwi_end_time(earlier)),
                               ({irwi}.irwi_start_point(later), {irwi}.irwi_start_time(later)))
                      ends (spot, at)) straight (way),
         LATERAL (SELECT {irwi}.irwi_trajectory_agg(segment, unit.label)
                  FROM {irwi}.irwi_units({irwi}.irwi_clean(way, {max_gap}::interval,
                                                           {max_speed}::float8)) unit
                  WHERE is_joined AND {irwi}.irwi_speed(segment) IS NOT NULL) cleaned (link)),
extended AS (
    UPDATE {table} target SET trip = (
        SELECT {irwi}.irwi_trajectory_agg(unit.segment, unit.label
                                          ORDER BY part.number, unit.ordinality)
        FROM (VALUES (1, links.earlier), (2, links.link), (3, links.later)) part (number, trip),
             {irwi}.irwi_units(part.trip) WITH ORDINALITY unit
        WHERE (part.number, unit.ordinality) IS DISTINCT FROM (1, links.replaced))
    FROM links WHERE target.tableoid = links.relation AND target.ctid = links.place
    RETURNING links.first)
DELETE FROM pg_temp.irwi_load_trips WHERE first IN (SELECT first FROM extended)"""

REPEATED = """
SELECT count(*) FROM pg_temp.irwi_load_trips
WHERE name IN (SELECT name::text COLLATE "C" FROM {table})"""

INSERT = """
INSERT INTO {table} (name, trip) SELECT name, trip FROM pg_temp.irwi_load_trips ORDER BY first"""
