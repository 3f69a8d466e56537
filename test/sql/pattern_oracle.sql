-- What the manual says patterns mean, as the algebra of sets of times. irwi raises bounds instead.

CREATE TYPE oracle_step AS (holds nummultirange, avoided nummultirange, within numeric,
                            after numeric, lasting numeric, directly boolean, at_start boolean,
                            at_end boolean);

CREATE FUNCTION oracle_range(low numeric, high numeric, has_low boolean, has_high boolean)
    RETURNS nummultirange IMMUTABLE
RETURN CASE WHEN low > high THEN '{}'
            ELSE multirange(numrange(low, high, CASE WHEN has_low THEN '[' ELSE '(' END ||
                                                CASE WHEN has_high THEN ']' ELSE ')' END)) END;

-- When a unit is in a part of its line. An instant is everywhere on its line at once.
CREATE FUNCTION oracle_open_times(part nummultirange, t1 numeric, t2 numeric)
    RETURNS nummultirange IMMUTABLE
RETURN (SELECT range_agg(oracle_range(round(t1 + lower(p) * (t2 - t1), 24),
                                      round(t1 + upper(p) * (t2 - t1), 24),
                                      lower_inc(p) OR t1 = t2, upper_inc(p) OR t1 = t2))
        FROM unnest(part) p);

CREATE FUNCTION oracle_bridged(times nummultirange, max_break numeric) RETURNS nummultirange IMMUTABLE
RETURN (SELECT times + coalesce(range_agg(gap), '{}')
        FROM unnest(multirange(range_merge(times)) - times) gap
        WHERE upper(gap) - lower(gap) <= max_break);

CREATE FUNCTION oracle_mirror(times nummultirange) RETURNS nummultirange IMMUTABLE
RETURN (SELECT coalesce(range_agg(oracle_range(-upper(t), -lower(t), upper_inc(t), lower_inc(t))), '{}')
        FROM unnest(times) t);

-- The times that lie a step's distance after one of some others, with nothing barred in between.
CREATE FUNCTION oracle_onward(ends nummultirange, s oracle_step, barred nummultirange)
    RETURNS nummultirange IMMUTABLE
RETURN (SELECT coalesce(range_agg(way * oracle_range(lower(e) + coalesce(s.after, 0),
                                                     upper(e) + s.within,
                                                     lower_inc(e) AND coalesce(s.after > 0, false),
                                                     upper_inc(e))), '{}')
        FROM unnest('{(,)}' - barred) free, oracle_range(lower(free), upper(free), true, true) way,
             unnest(ends * way) e);

-- Where a stretch can end if it starts at one of some times.
CREATE FUNCTION oracle_through(starts nummultirange, holds nummultirange, lasting numeric)
    RETURNS nummultirange IMMUTABLE
RETURN CASE WHEN lasting IS NULL THEN starts * holds ELSE (
    SELECT coalesce(range_agg(visit * oracle_range(lower(s) + lasting, NULL, lower_inc(s), false)), '{}')
    FROM unnest(holds) v, multirange(v) visit, unnest(starts * visit) s) END;

-- For each step, the times at which its stretch starts and ends in some match; NULL if there is none.
-- The match must start within `opening` and end within `closing`.
CREATE FUNCTION oracle_stretches(steps oracle_step[], whole numrange,
                                 opening nummultirange DEFAULT '{(,)}',
                                 closing nummultirange DEFAULT '{(,)}',
                                 OUT starts nummultirange[], OUT ends nummultirange[])
IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
    n integer := cardinality(steps);
    barred nummultirange[];
BEGIN
    IF steps[1].at_start THEN
        opening := opening * oracle_range(lower(whole), lower(whole), true, true);
    END IF;
    IF steps[n].at_end THEN
        closing := closing * oracle_range(upper(whole), upper(whole), true, true);
    END IF;
    opening := opening * oracle_range(NULL, lower(steps[1].avoided), false, true);
    FOR i IN 1 .. n LOOP
        barred[i] := steps[i].avoided + CASE WHEN steps[i].directly
            THEN '{(,)}' - steps[i].holds - steps[i - 1].holds ELSE '{}' END;
        starts[i] := steps[i].holds *
            CASE i WHEN 1 THEN opening ELSE oracle_onward(ends[i - 1], steps[i], barred[i]) END;
        ends[i] := oracle_through(starts[i], steps[i].holds, steps[i].lasting) *
                   CASE i WHEN n THEN closing ELSE '{(,)}' END;
        IF isempty(ends[i]) THEN
            starts := NULL;
            RETURN;
        END IF;
    END LOOP;
    FOR i IN REVERSE n .. 1 LOOP
        IF i < n THEN
            ends[i] := ends[i] * oracle_mirror(oracle_onward(
                oracle_mirror(starts[i + 1]), steps[i + 1], oracle_mirror(barred[i + 1])));
        END IF;
        starts[i] := starts[i] * oracle_mirror(oracle_through(
            oracle_mirror(ends[i]), oracle_mirror(steps[i].holds), steps[i].lasting));
    END LOOP;
END $$;

-- All times in a step's stretches.
CREATE FUNCTION oracle_spanned(starts nummultirange, ends nummultirange, s oracle_step)
    RETURNS nummultirange IMMUTABLE
RETURN CASE WHEN s.lasting IS NULL THEN starts ELSE (
    SELECT range_agg(range_merge((starts + ends) * multirange(v))) FROM unnest(s.holds) v) END;

-- An end that is only "just after" a time is given a sliver to lie in.
CREATE FUNCTION oracle_occurrences(steps oracle_step[], whole numrange) RETURNS SETOF numrange[]
IMMUTABLE LANGUAGE plpgsql AS $$
DECLARE
    n integer := cardinality(steps);
    opening nummultirange := '{(,)}';
    closing nummultirange := '{(,)}';
    found record;
    finish numeric;
    visits numrange[];
BEGIN
    LOOP
        found := oracle_stretches(steps, whole, opening, closing);
        EXIT WHEN found.starts IS NULL;
        finish := lower(found.ends[n]);
        found := oracle_stretches(steps, whole, opening, CASE WHEN lower_inc(found.ends[n])
            THEN oracle_range(finish, finish, true, true)
            ELSE oracle_range(finish, finish + 1e-40, false, false) END);
        FOR i IN 1 .. n LOOP
            visits[i] := (SELECT v FROM unnest(steps[i].holds) v WHERE v && found.ends[i]
                          ORDER BY v DESC LIMIT 1);
        END LOOP;
        RETURN NEXT visits;
        opening := oracle_range(finish, NULL, false, false);
        closing := oracle_range(upper(visits[n]), NULL, NOT upper_inc(visits[n]), false);
    END LOOP;
END $$;
