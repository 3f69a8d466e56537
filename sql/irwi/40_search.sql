-- Sequential queries. They may be given a temporary table, which a parallel worker cannot read.

CREATE FUNCTION irwi_sequential_query(index regclass, VARIADIC steps irwi_step[])
    RETURNS TABLE (trajectory_id bigint, matched_at timestamptz[])
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED COST 10000 ROWS 100;
COMMENT ON FUNCTION irwi_sequential_query(regclass, irwi_step[])
    IS 'the trajectories that match the steps in order';

CREATE FUNCTION irwi_sequential_units(index regclass, VARIADIC steps irwi_step[])
    RETURNS TABLE (trajectory_id bigint, step integer, heap_tid tid, segment irwi_segment,
                   label text)
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION irwi_sequential_units(regclass, irwi_step[])
    IS 'the units that take part in a match';
