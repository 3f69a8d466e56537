# Write skew: two transactions each look at a place, and change what the other one has seen.
# Under SERIALIZABLE one of them must fail, however it looked and whichever came first.

setup
{
    CREATE FUNCTION unit_at(x integer) RETURNS irwi_segment
    RETURN irwi_segment(point(x, 0), to_timestamp(x), point(x, 1), to_timestamp(x + 1));
    CREATE FUNCTION place(x integer) RETURNS box IMMUTABLE
    RETURN box(point(x - 0.5, 0), point(x + 0.5, 1));

    CREATE TABLE stops AS SELECT x AS id, unit_at(x) AS segment FROM generate_series(1, 50) x;
    CREATE INDEX stops_irwi ON stops USING irwi (segment, id) WITH (fanout = 4);
    CREATE TABLE trips AS SELECT irwi_trajectory_agg(segment, NULL) AS trip FROM stops GROUP BY id;
    CREATE INDEX ON trips USING irwi (trip) WITH (buffered = on);

    CREATE PROCEDURE arrive(x integer) LANGUAGE sql AS $$
        INSERT INTO stops VALUES (x, unit_at(x));
        INSERT INTO trips SELECT irwi_trajectory_agg(unit_at(x), NULL);
    $$;
    CREATE FUNCTION count_at(x integer) RETURNS bigint LANGUAGE plpgsql
        SET enable_seqscan = off SET enable_bitmapscan = off SET enable_indexscan = on AS $$
    BEGIN
        CASE current_setting('test.way')
        WHEN 'index' THEN
            RETURN count(*) FROM stops WHERE segment && irwi_window(place(x));
        WHEN 'bitmap' THEN
            SET LOCAL enable_bitmapscan = on;
            SET LOCAL enable_indexscan = off;
            RETURN count(*) FROM stops WHERE segment && irwi_window(place(x));
        WHEN 'nearest' THEN
            RETURN (SELECT (id = x)::integer FROM stops ORDER BY segment <-> point(x, 0) LIMIT 1);
        WHEN 'query' THEN
            RETURN count(*) FROM irwi_sequential_query('stops', irwi_step(place(x)));
        WHEN 'units' THEN
            RETURN count(*) FROM irwi_sequential_units('stops', irwi_step(place(x)));
        WHEN 'trips' THEN
            RETURN count(*) FROM trips WHERE trip @@ irwi_step(place(x));
        END CASE;
    END $$;
}

teardown
{
    DROP TABLE stops, trips;
    DROP ROUTINE unit_at, place, arrive, count_at;
}

session a
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step index { SET test.way = index; }
step bitmap { SET test.way = bitmap; }
step nearest { SET test.way = nearest; }
step query { SET test.way = query; }
step units { SET test.way = units; }
step trips { SET test.way = trips; }
step a_looks { SELECT count_at(100); }
step a_arrives { CALL arrive(200); }
step a_sees_one { SELECT count_at(10); }
step a_removes { DELETE FROM stops WHERE ctid = '(0,20)'; }
step a_commits { COMMIT; }

# This one scans the table, so the conflict that a's way of looking must raise is the only one
# in doubt.
session b
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_looks { SELECT count(*) FROM stops WHERE id + 0 IN (20, 200); }
step b_arrives { CALL arrive(100); }
step b_removes { DELETE FROM stops WHERE id + 0 = 10; }
step b_commits { COMMIT; }

# The insert must find a's predicate lock.
permutation index a_looks b_looks a_arrives b_arrives a_commits b_commits
permutation bitmap a_looks b_looks a_arrives b_arrives a_commits b_commits
permutation nearest a_looks b_looks a_arrives b_arrives a_commits b_commits
permutation query a_looks b_looks a_arrives b_arrives a_commits b_commits
permutation units a_looks b_looks a_arrives b_arrives a_commits b_commits
permutation trips a_looks b_looks a_arrives b_arrives a_commits b_commits

# The search must come across the row that it cannot see.
permutation index b_looks b_arrives a_looks a_arrives a_commits b_commits
permutation query b_looks b_arrives a_looks a_arrives a_commits b_commits
permutation units b_looks b_arrives a_looks a_arrives a_commits b_commits
permutation trips b_looks b_arrives a_looks a_arrives a_commits b_commits

# The search must lock the row that proves a match.
permutation query a_sees_one b_looks a_removes b_removes a_commits b_commits
permutation units a_sees_one b_looks a_removes b_removes a_commits b_commits

# With a conflict one way only, both commit.
permutation query a_looks b_arrives a_commits b_commits
