-- Random trajectories and questions on a small grid, where ties, touching and grazing are common.
-- Each is kept twice: in irwi's types, and in plain numbers for the oracle.
-- IRWI_SEED in the environment gives another sample; only the counts in expected/ should change.
\set seed 0
\getenv seed IRWI_SEED
CREATE SEQUENCE dice;
SELECT setval('dice', 1 + :seed * 1000000::bigint) \gset

CREATE FUNCTION roll(low integer, high integer) RETURNS integer
RETURN low + (hashint8(nextval('dice')) & 2147483647) % (high - low + 1);

CREATE FUNCTION chance(percent integer) RETURNS boolean
RETURN roll(1, 100) <= percent;

CREATE FUNCTION one_of(VARIADIC choices text[]) RETURNS text
RETURN choices[roll(1, cardinality(choices))];

CREATE FUNCTION random_label() RETURNS text
RETURN one_of('walk', 'walk', 'walk', 'bus', 'bus', 'car', 'bike', 'it''s a "Fähre"', '', NULL);

-- Neighbours, negative ones, and ones that agree in their lower 32 bits or lie at the very ends.
CREATE FUNCTION nth_id(n integer) RETURNS bigint
RETURN CASE n % 4 WHEN 0 THEN n / 4 WHEN 1 THEN -3 * n WHEN 2 THEN (n::bigint << 32) + 1
                  ELSE (9223372036854775807 - n / 8) # -(n / 4 % 2) END;

CREATE FUNCTION random_id() RETURNS bigint
RETURN nth_id(roll(0, 44));

-- The units that tests fill their tables from. `no` tells the oracle which segment a row has.
CREATE TABLE pool (no serial PRIMARY KEY, trajectory_id bigint, segment irwi_segment, label text,
                   line oracle_line, t1 numeric, t2 numeric);

DO $$
DECLARE
    l oracle_line;
    t1 numeric;
    t2 numeric;
    label text;
BEGIN
    FOR n IN 0 .. 39 LOOP
        l := (0, 0, roll(-10, 10), roll(-10, 10));
        t2 := roll(-60, 20);
        FOR i IN 1 .. roll(1, 50) LOOP
            l := CASE WHEN chance(5) THEN (roll(-10, 10), roll(-10, 10), 0, 0)::oracle_line
                      ELSE (l.x2, l.y2, 0, 0)::oracle_line END;
            l.x2 := l.x1 + roll(-3, 3) * chance(80)::integer - trunc(l.x1 / 10);
            l.y2 := l.y1 + roll(-3, 3) * chance(80)::integer - trunc(l.y1 / 10);
            t1 := t2 + roll(-6, 8) * chance(20)::integer;
            t2 := t1 + roll(0, 4);
            label := CASE WHEN i = 1 OR chance(30) THEN random_label() ELSE label END;
            INSERT INTO pool (trajectory_id, segment, label, line, t1, t2)
            VALUES (CASE WHEN chance(98) THEN nth_id(n) END,
                    CASE WHEN chance(98) THEN move(l.x1, l.y1, t1, l.x2, l.y2, t2) END,
                    label, l, t1, t2);
        END LOOP;
    END LOOP;
END $$;

CREATE VIEW shuffled AS
SELECT no, trajectory_id, segment, label FROM pool ORDER BY hashint4(no), no;

-- Region 0 restricts nothing. Any other is a circle, or the union of its polygons.
CREATE TABLE regions (no integer, kind text, region irwi_region, circle circle);
CREATE TABLE rings (region integer, polygon integer, is_hole boolean, xs integer[], ys integer[]);

-- Eight corners around a centre, so never crossing itself.
CREATE PROCEDURE add_star(region integer, polygon integer, is_hole boolean, x integer, y integer)
BEGIN ATOMIC
    WITH corners AS MATERIALIZED (
        SELECT *, CASE WHEN is_hole THEN roll(1, 2) ELSE roll(3, 5) END AS reach
        FROM ROWS FROM (unnest('{1,1,0,-1,-1,-1,0,1}'::integer[]),
                        unnest('{0,1,1,1,0,-1,-1,-1}'::integer[])) d (dx, dy))
    INSERT INTO rings
    SELECT region, polygon, is_hole, array_agg(x + dx * reach), array_agg(y + dy * reach)
    FROM corners;
END;

CREATE FUNCTION polygons_text(no integer) RETURNS text
RETURN (SELECT string_agg(p, ',') FROM (
    SELECT '(' || string_agg(
        (SELECT '(' || string_agg(x || ' ' || y, ',') || ')'
         FROM unnest(xs || xs[1], ys || ys[1]) v (x, y)), ',' ORDER BY is_hole) || ')'
    FROM rings WHERE region = no GROUP BY polygon ORDER BY polygon) p (p));

DO $$
DECLARE
    kinds text[] := '{box,circle,triangle,holed,multipolygon,box,circle,infinite box}';
    r regions;
    x integer;
    y integer;
    xs integer[];
    ys integer[];
BEGIN
    INSERT INTO regions VALUES (0, 'none');
    FOR n IN 1 .. 24 LOOP
        r := (n, kinds[n % 8 + 1], NULL::irwi_region, NULL::circle);
        x := roll(-9, 7);
        y := roll(-9, 7);
        IF r.kind = 'circle' THEN
            r.circle := circle(point(x, y), roll(0, 5));
            r.region := r.circle;
        ELSIF r.kind = 'triangle' THEN
            xs := ARRAY[x, x + roll(-8, 8), x + roll(-8, 8)];
            ys := ARRAY[y, y + roll(-8, 8), y + roll(-8, 8)];
            INSERT INTO rings VALUES (n, 1, false, xs, ys);
            r.region := format('(%s,%s),(%s,%s),(%s,%s)',
                               xs[1], ys[1], xs[2], ys[2], xs[3], ys[3])::polygon;
        ELSIF r.kind LIKE '%box' THEN
            xs := ARRAY[x, CASE r.kind WHEN 'box' THEN x + roll(0, 8) ELSE 999 END];
            ys := ARRAY[CASE r.kind WHEN 'box' THEN y - roll(0, 8) ELSE -999 END, y];
            INSERT INTO rings
            VALUES (n, 1, false, xs || xs[2] || xs[1], ys[1] || ys || ys[2]);
            r.region := replace(box(point(xs[1], ys[1]), point(xs[2], ys[2]))::text,
                                '999', 'Infinity')::box;
        ELSE
            CALL add_star(n, 1, false, x, y);
            CALL add_star(n, 1, true, x, y);
            IF r.kind = 'holed' THEN
                r.region := 'POLYGON' || polygons_text(n);
            ELSE
                CALL add_star(n, 2, false, x - 11 * sign(x + 0.5)::integer, roll(-9, 9));
                r.region := 'MULTIPOLYGON(' || polygons_text(n) || ')';
            END IF;
        END IF;
        INSERT INTO regions SELECT r.*;
    END LOOP;
END $$;

CREATE TABLE windows (no integer PRIMARY KEY, region_no integer, period numrange,
                      region irwi_region, during tstzrange);

DO $$
DECLARE
    low numeric;
    high numeric;
    bounds text;
BEGIN
    INSERT INTO windows SELECT no, no, NULL, region, NULL FROM regions;
    FOR n IN 25 .. 99 LOOP
        low := roll(-50, 50);
        high := low + one_of('0', '1', '0.5', '10', '30', '60', '60', 'Infinity', NULL)::numeric;
        low := CASE WHEN chance(85) THEN low ELSE one_of('-Infinity', NULL)::numeric END;
        bounds := one_of('[]', '[)', '(]', '()');
        INSERT INTO windows
        SELECT n, no, numrange(low, high, bounds), region,
               tstzrange(second(low), second(high), bounds)
        FROM regions WHERE no = (SELECT greatest(0, roll(-8, 24)));
    END LOOP;
END $$;

CREATE TABLE steps (query integer, step integer, window_no integer, labels text[], within numeric);

DO $$
DECLARE
    length integer;
BEGIN
    FOR q IN 1 .. 100 LOOP
        length := one_of('1', '2', '2', '2', '3', '3', '4', '6');
        FOR step IN 1 .. length LOOP
            INSERT INTO steps
            VALUES (q, step,
                    CASE WHEN chance(10 * length) THEN 0 WHEN chance(60) THEN roll(1, 24)
                         ELSE roll(25, 99) END,
                    CASE WHEN chance(50) THEN NULL WHEN chance(3) THEN '{}'
                         ELSE array_remove(ARRAY[random_label(), random_label(),
                                                 one_of('plane', 'walk', NULL)], NULL) END,
                    CASE WHEN step > 1 AND chance(45)
                         THEN one_of('0.5', '1', '2', '3', '5', '10', '30')::numeric END);
        END LOOP;
    END LOOP;
END $$;

CREATE TABLE queries AS
SELECT query, array_agg(irwi_step(region, during, labels, within * interval '1 s') ORDER BY step)
                  AS steps
FROM steps JOIN windows ON no = window_no
GROUP BY query;

-- A selection asks for the rows in all of some windows that meet a condition: for their numbers,
-- for the values that an index-only scan can give, or for their distances from a point.
CREATE TABLE selections (no integer, kind text,
                         windows integer[], condition text, x numeric, y numeric);

CREATE FUNCTION random_condition() RETURNS text
RETURN one_of(
    'true',
    format('label = %L', random_label()),
    format('label IN (%L, %L, ''plane'')', random_label(), random_label()),
    format('label = ANY (%L)', ARRAY[random_label(), NULL, 'car', 'car']),
    format('trajectory_id = %L', random_id()),
    format('trajectory_id IN (%s::int2, %s::int4)', roll(0, 9), nth_id(4 * roll(0, 9) + 1)),
    format('trajectory_id = %s::int2', roll(-3, 9)),
    format('trajectory_id = ANY (%L::int4[])', ARRAY[roll(0, 9), NULL, -3, roll(0, 9), -15]),
    format('trajectory_id = ANY (%L)',
           ARRAY(SELECT random_id() FROM generate_series(1, roll(0, 40)))),
    format('(label = %L OR trajectory_id = %L)', random_label(), random_id()));

DO $$
BEGIN
    FOR n IN 1 .. 79 LOOP
        INSERT INTO selections
        VALUES (n, ('{nearest,rows,values,rows,values,rows}'::text[])[n % 6 + 1],
                ARRAY(SELECT CASE WHEN chance(50) THEN roll(0, 24) ELSE roll(25, 99) END
                      FROM generate_series(1, one_of('0', '1', '1', '1', '2')::integer)),
                CASE WHEN chance(25) THEN 'true' WHEN chance(65) THEN random_condition()
                     ELSE random_condition() || ' AND ' || random_condition() END,
                roll(-15, 15), roll(-15, 15));
    END LOOP;
    INSERT INTO selections
    VALUES (80, 'nearest', '{}', 'true', 1, -2), (81, 'values', '{}', 'label = ''bus''', 0, 0);
END $$;
