-- What the manual says the answers are, in plain SQL and with nothing of irwi's.
--
-- A set of times is a nummultirange of seconds. Coordinates are small integers, so all tests of
-- sign are exact. Quotients and roots are taken to 60 places and the times rounded to 24: equal
-- times come out equal, and different ones differ long before that.

CREATE TYPE oracle_line AS (x1 numeric, y1 numeric, x2 numeric, y2 numeric);

CREATE FUNCTION oracle_ratio(a numeric, b numeric) RETURNS numeric IMMUTABLE
RETURN round(round(a, 60) / b, 50);

-- Here and below, a "part" of a line is a set of fractions of the way along it.
CREATE FUNCTION oracle_part_in_circle(l oracle_line, x numeric, y numeric, radius numeric)
    RETURNS nummultirange IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
    a numeric := (l.x2 - l.x1) ^ 2 + (l.y2 - l.y1) ^ 2;
    b numeric := (l.x2 - l.x1) * (l.x1 - x) + (l.y2 - l.y1) * (l.y1 - y);
    c numeric := (l.x1 - x) ^ 2 + (l.y1 - y) ^ 2 - radius ^ 2;
    root numeric;
BEGIN
    IF a = 0 OR b * b < a * c THEN
        RETURN CASE WHEN c <= 0 THEN '{[0,1]}' ELSE '{}' END;
    END IF;
    root := sqrt(round(b * b - a * c, 60));
    RETURN multirange(numrange(oracle_ratio(-b - root, a), oracle_ratio(-b + root, a), '[]'))
           * '{[0,1]}';
END $$;

CREATE FUNCTION oracle_part_on_edge(l oracle_line, e oracle_line)
    RETURNS nummultirange IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
    dx numeric := l.x2 - l.x1;
    dy numeric := l.y2 - l.y1;
    side1 numeric := dx * (e.y1 - l.y1) - dy * (e.x1 - l.x1);
    side2 numeric := dx * (e.y2 - l.y1) - dy * (e.x2 - l.x1);
    offside numeric := (e.x1 - l.x1) * (e.y2 - l.y1) - (e.y1 - l.y1) * (e.x2 - l.x1);
    a numeric;
    b numeric;
BEGIN
    IF side1 * side2 > 0 THEN
        RETURN '{}';
    ELSIF dx = 0 AND dy = 0 THEN
        RETURN CASE WHEN offside = 0 AND l.x1 BETWEEN SYMMETRIC e.x1 AND e.x2
                                     AND l.y1 BETWEEN SYMMETRIC e.y1 AND e.y2
                    THEN '{[0,1]}' ELSE '{}' END;
    ELSIF side1 = side2 THEN
        a := oracle_ratio(dx * (e.x1 - l.x1) + dy * (e.y1 - l.y1), dx * dx + dy * dy);
        b := oracle_ratio(dx * (e.x2 - l.x1) + dy * (e.y2 - l.y1), dx * dx + dy * dy);
    ELSE
        a := oracle_ratio(offside, side2 - side1);
        b := a;
    END IF;
    RETURN multirange(numrange(least(a, b), greatest(a, b), '[]')) * '{[0,1]}';
END $$;

-- For a point on no edge: does a ray from it cross an odd number?
CREATE FUNCTION oracle_encloses(edges oracle_line[], x numeric, y numeric)
    RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
    e oracle_line;
    odd boolean := false;
BEGIN
    FOREACH e IN ARRAY edges LOOP
        odd := odd <> ((e.y1 > y) <> (e.y2 > y) AND
                       ((e.x1 - x) * (e.y2 - y) > (e.y1 - y) * (e.x2 - x)) = (e.y2 > e.y1));
    END LOOP;
    RETURN odd;
END $$;

-- The boundary, and the stretches between its visits whose middle is inside.
CREATE FUNCTION oracle_part_in_polygon(l oracle_line, edges oracle_line[])
    RETURNS nummultirange IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
    e oracle_line;
    part nummultirange := '{}';
    stretch numrange;
    middle numeric;
BEGIN
    FOREACH e IN ARRAY edges LOOP
        part := part + oracle_part_on_edge(l, e);
    END LOOP;
    FOR stretch IN SELECT unnest('{[0,1]}' - part) LOOP
        middle := (lower(stretch) + upper(stretch)) * 0.5;
        IF oracle_encloses(edges, l.x1 + middle * (l.x2 - l.x1), l.y1 + middle * (l.y2 - l.y1)) THEN
            part := part + multirange(stretch);
        END IF;
    END LOOP;
    RETURN part;
END $$;

CREATE FUNCTION oracle_times(part nummultirange, t1 numeric, t2 numeric)
    RETURNS nummultirange IMMUTABLE
RETURN (SELECT range_agg(numrange(round(t1 + lower(p) * (t2 - t1), 24),
                                  round(t1 + upper(p) * (t2 - t1), 24), '[]'))
        FROM unnest(part) p);

CREATE FUNCTION oracle_distance(l oracle_line, x numeric, y numeric)
    RETURNS numeric IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
    dx numeric := l.x2 - l.x1;
    dy numeric := l.y2 - l.y1;
    s numeric := greatest(0, least(1, coalesce(
        (dx * (x - l.x1) + dy * (y - l.y1)) / nullif(dx * dx + dy * dy, 0), 0)));
BEGIN
    RETURN sqrt(round((l.x1 + s * dx - x) ^ 2 + (l.y1 + s * dy - y) ^ 2, 16));
END $$;

-- The times strictly after, or before, one of the given ones, and by at most `within`.
CREATE FUNCTION oracle_after(times nummultirange, within numeric) RETURNS nummultirange IMMUTABLE
RETURN (SELECT range_agg(numrange(lower(t), upper(t) + within,
                                  CASE WHEN upper_inc(t) THEN '(]' ELSE '()' END))
        FROM unnest(times) t);

CREATE FUNCTION oracle_before(times nummultirange, within numeric) RETURNS nummultirange IMMUTABLE
RETURN (SELECT range_agg(numrange(lower(t) - within, upper(t),
                                  CASE WHEN lower_inc(t) THEN '[)' ELSE '()' END))
        FROM unnest(times) t);

-- Narrows the times at which each step is satisfied to those in a complete match; NULL if none.
CREATE FUNCTION oracle_match(times nummultirange[], within numeric[])
    RETURNS nummultirange[] IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    FOR i IN 2 .. cardinality(times) LOOP
        times[i] := times[i] * oracle_after(times[i - 1], within[i]);
        IF isempty(times[i]) THEN
            RETURN NULL;
        END IF;
    END LOOP;
    FOR i IN REVERSE cardinality(times) .. 2 LOOP
        times[i - 1] := times[i - 1] * oracle_before(times[i], within[i]);
    END LOOP;
    RETURN times;
END $$;
