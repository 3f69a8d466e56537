-- Trajectory ids that are text or uuids

CREATE OPERATOR CLASS irwi_text_id_ops FOR TYPE text USING irwi AS
    OPERATOR 4 pg_catalog.= (text, text);
COMMENT ON OPERATOR CLASS irwi_text_id_ops USING irwi IS 'trajectory ids that are text';
COMMENT ON OPERATOR FAMILY irwi_text_id_ops USING irwi IS 'trajectory ids that are text';

CREATE OPERATOR CLASS irwi_uuid_id_ops DEFAULT FOR TYPE uuid USING irwi AS
    OPERATOR 4 pg_catalog.= (uuid, uuid);
COMMENT ON OPERATOR CLASS irwi_uuid_id_ops USING irwi IS 'trajectory ids that are uuids';
COMMENT ON OPERATOR FAMILY irwi_uuid_id_ops USING irwi IS 'trajectory ids that are uuids';

CREATE FUNCTION irwi_sequential_query_as(id_type anyelement, index regclass,
                                         VARIADIC steps irwi_step[])
    RETURNS TABLE (trajectory_id anyelement, matched_at timestamptz[])
    AS 'MODULE_PATHNAME', 'irwi_sequential_query'
    LANGUAGE C STABLE PARALLEL RESTRICTED COST 10000 ROWS 100;
COMMENT ON FUNCTION irwi_sequential_query_as(anyelement, regclass, irwi_step[])
    IS 'irwi_sequential_query, with ids of the first argument''s type';

CREATE FUNCTION irwi_sequential_units_as(id_type anyelement, index regclass,
                                         VARIADIC steps irwi_step[])
    RETURNS TABLE (trajectory_id anyelement, step integer, heap_tid tid, segment irwi_segment,
                   label text)
    AS 'MODULE_PATHNAME', 'irwi_sequential_units'
    LANGUAGE C STABLE PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION irwi_sequential_units_as(anyelement, regclass, irwi_step[])
    IS 'irwi_sequential_units, with ids of the first argument''s type';

CREATE FUNCTION irwi_sequential_occurrences_as(id_type anyelement, index regclass,
                                               VARIADIC steps irwi_step[])
    RETURNS TABLE (trajectory_id anyelement, occurrence integer, visits tstzrange[])
    AS 'MODULE_PATHNAME', 'irwi_sequential_occurrences'
    LANGUAGE C STABLE PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION irwi_sequential_occurrences_as(anyelement, regclass, irwi_step[])
    IS 'irwi_sequential_occurrences, with ids of the first argument''s type';
