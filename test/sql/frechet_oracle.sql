\set ECHO none
-- The Frechet distance from its whole table, under the test's own function meters(point, point).
CREATE FUNCTION fixes_of(trip irwi_trajectory) RETURNS point[]
RETURN irwi_start_point(trip) || ARRAY(SELECT irwi_end_point(segment) FROM irwi_units(trip));

-- For trajectories without gaps or cuts.
CREATE FUNCTION frechet_by_table(a irwi_trajectory, b irwi_trajectory) RETURNS float8
LANGUAGE plpgsql AS $$
DECLARE
    p point[] := fixes_of(a);
    q point[] := fixes_of(b);
    leash float8[] := array_fill('Infinity'::float8,
                                 ARRAY[cardinality(p) + 1, cardinality(q) + 1], '{0,0}');
BEGIN
    leash[0][0] := 0;
    FOR i IN 1 .. cardinality(p) LOOP
        FOR j IN 1 .. cardinality(q) LOOP
            leash[i][j] := greatest(meters(p[i], q[j]),
                                    least(leash[i - 1][j], leash[i][j - 1], leash[i - 1][j - 1]));
        END LOOP;
    END LOOP;
    RETURN leash[cardinality(p)][cardinality(q)];
END $$;
\set ECHO all
