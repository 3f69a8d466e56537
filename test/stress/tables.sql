-- Tables of generated trajectories. The index of table t is t_irwi.

CREATE FUNCTION minute(n float8) RETURNS timestamptz IMMUTABLE STRICT
RETURN to_timestamp(1700000000 + 60 * n);

-- A unit a minute on a grid of 20 by 20 cells. No unit touches the border of its cell, so a region
-- made of cells holds all of a unit or nothing of it. The long labels make the dictionary grow.
CREATE FUNCTION walk(id bigint, first_minute bigint, length integer)
    RETURNS TABLE (segment irwi_segment, label text) IMMUTABLE
BEGIN ATOMIC
    SELECT CASE WHEN (id + first_minute + i) % 97 <> 1 THEN
               irwi_segment(corner + point(0.125 * (i % 4 + 1), 0.25 * (i % 2 + 1)),
                            minute(first_minute + i),
                            corner + point(0.125 * (i % 4 + 2), 0.25 * ((i + 1) % 2 + 1)),
                            minute(first_minute + i + 1))
           END,
           (ARRAY['walk', 'bus', 'walk', 'taxi', 'bus', NULL,
                  repeat('line ', 40) || (id + first_minute) % 500])[1 + (id + i / 3) % 7]
    FROM generate_series(0, length - 1) i,
         point((id * 7 + first_minute + i / 4) % 20, (id * 13 + id / 20 + i / 8) % 20) corner;
END;

CREATE FUNCTION holds_trips(t regclass) RETURNS boolean STABLE
RETURN EXISTS (SELECT FROM pg_attribute WHERE attrelid = t AND attname = 'trip');

CREATE FUNCTION index_of(t regclass) RETURNS regclass STABLE
RETURN (t || '_irwi')::regclass;

-- A kind is 'units' or 'trips'.
CREATE FUNCTION create_table(name text, kind text, persistence text DEFAULT '') RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE %s TABLE %I (trajectory_id bigint, %s, note integer)', persistence, name,
                   CASE kind WHEN 'trips' THEN 'trip irwi_trajectory'
                             WHEN 'units' THEN 'segment irwi_segment, label text' END);
END $$;

CREATE FUNCTION index_definition(t regclass, options text) RETURNS text STABLE
RETURN format('%I ON %s USING irwi (%s) WITH (%s)', t || '_irwi', t,
              CASE WHEN holds_trips(t) THEN 'trip' ELSE 'segment, label, trajectory_id' END,
              options);

CREATE FUNCTION create_index(t regclass, options text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE 'CREATE INDEX ' || index_definition(t, options);
END $$;

-- Adds a walk for each id. Each starts at the minute that is its id, unless another is given.
CREATE FUNCTION fill(t regclass, first_id bigint, last_id bigint, length integer DEFAULT 8,
                     first_minute bigint DEFAULT NULL) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('INSERT INTO %s SELECT id, %s
                    FROM generate_series($1, $2) id, walk(id, coalesce($4, id), $3) %s', t,
                   CASE WHEN holds_trips(t) THEN 'irwi_trajectory_agg(segment, label)'
                        ELSE 'segment, label' END,
                   CASE WHEN holds_trips(t) THEN 'GROUP BY id ORDER BY id' END)
    USING first_id, last_id, length, first_minute;
END $$;

-- A retired page is reusable only once a later transaction has ended.
CREATE PROCEDURE let_time_pass() LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_current_xact_id();
    COMMIT;
END $$;
