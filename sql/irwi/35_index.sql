-- The access method. A class's strategy numbers tell the role of its column.

CREATE FUNCTION irwi_handler(internal) RETURNS index_am_handler
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
COMMENT ON FUNCTION irwi_handler(internal) IS 'the irwi access method';

CREATE ACCESS METHOD irwi TYPE INDEX HANDLER irwi_handler;
COMMENT ON ACCESS METHOD irwi IS 'IRWI tree for labelled trajectories';

CREATE OPERATOR CLASS irwi_segment_ops DEFAULT FOR TYPE irwi_segment USING irwi AS
    OPERATOR 1 && (irwi_segment, irwi_window),
    OPERATOR 2 <-> (irwi_segment, point) FOR ORDER BY pg_catalog.float_ops;
COMMENT ON OPERATOR CLASS irwi_segment_ops USING irwi IS 'the segments of units';
COMMENT ON OPERATOR FAMILY irwi_segment_ops USING irwi IS 'the segments of units';

CREATE OPERATOR CLASS irwi_trajectory_ops DEFAULT FOR TYPE irwi_trajectory USING irwi AS
    OPERATOR 5 && (irwi_trajectory, irwi_window),
    OPERATOR 6 @@ (irwi_trajectory, irwi_step),
    OPERATOR 7 @@ (irwi_trajectory, irwi_step[]);
COMMENT ON OPERATOR CLASS irwi_trajectory_ops USING irwi IS 'whole trajectories';
COMMENT ON OPERATOR FAMILY irwi_trajectory_ops USING irwi IS 'whole trajectories';

CREATE OPERATOR CLASS irwi_text_label_ops DEFAULT FOR TYPE text USING irwi AS
    OPERATOR 3 pg_catalog.= (text, text);
COMMENT ON OPERATOR CLASS irwi_text_label_ops USING irwi IS 'text labels';
COMMENT ON OPERATOR FAMILY irwi_text_label_ops USING irwi IS 'text labels';

CREATE OPERATOR CLASS irwi_enum_label_ops DEFAULT FOR TYPE anyenum USING irwi AS
    OPERATOR 3 pg_catalog.= (anyenum, anyenum);
COMMENT ON OPERATOR CLASS irwi_enum_label_ops USING irwi IS 'enum labels';
COMMENT ON OPERATOR FAMILY irwi_enum_label_ops USING irwi IS 'enum labels';

CREATE OPERATOR FAMILY irwi_integer_label_ops USING irwi;
COMMENT ON OPERATOR FAMILY irwi_integer_label_ops USING irwi IS 'integer labels';

CREATE OPERATOR CLASS irwi_int2_label_ops FOR TYPE int2 USING irwi
    FAMILY irwi_integer_label_ops AS
    OPERATOR 3 pg_catalog.= (int2, int2),
    OPERATOR 3 pg_catalog.= (int2, int4),
    OPERATOR 3 pg_catalog.= (int2, int8);
COMMENT ON OPERATOR CLASS irwi_int2_label_ops USING irwi IS 'integer labels';

CREATE OPERATOR CLASS irwi_int4_label_ops FOR TYPE int4 USING irwi
    FAMILY irwi_integer_label_ops AS
    OPERATOR 3 pg_catalog.= (int4, int2),
    OPERATOR 3 pg_catalog.= (int4, int4),
    OPERATOR 3 pg_catalog.= (int4, int8);
COMMENT ON OPERATOR CLASS irwi_int4_label_ops USING irwi IS 'integer labels';

CREATE OPERATOR CLASS irwi_int8_label_ops FOR TYPE int8 USING irwi
    FAMILY irwi_integer_label_ops AS
    OPERATOR 3 pg_catalog.= (int8, int2),
    OPERATOR 3 pg_catalog.= (int8, int4),
    OPERATOR 3 pg_catalog.= (int8, int8);
COMMENT ON OPERATOR CLASS irwi_int8_label_ops USING irwi IS 'integer labels';

CREATE OPERATOR FAMILY irwi_integer_id_ops USING irwi;
COMMENT ON OPERATOR FAMILY irwi_integer_id_ops USING irwi IS 'trajectory ids';

CREATE OPERATOR CLASS irwi_int2_id_ops DEFAULT FOR TYPE int2 USING irwi
    FAMILY irwi_integer_id_ops AS
    OPERATOR 4 pg_catalog.= (int2, int2),
    OPERATOR 4 pg_catalog.= (int2, int4),
    OPERATOR 4 pg_catalog.= (int2, int8);
COMMENT ON OPERATOR CLASS irwi_int2_id_ops USING irwi IS 'trajectory ids';

CREATE OPERATOR CLASS irwi_int4_id_ops DEFAULT FOR TYPE int4 USING irwi
    FAMILY irwi_integer_id_ops AS
    OPERATOR 4 pg_catalog.= (int4, int2),
    OPERATOR 4 pg_catalog.= (int4, int4),
    OPERATOR 4 pg_catalog.= (int4, int8);
COMMENT ON OPERATOR CLASS irwi_int4_id_ops USING irwi IS 'trajectory ids';

CREATE OPERATOR CLASS irwi_int8_id_ops DEFAULT FOR TYPE int8 USING irwi
    FAMILY irwi_integer_id_ops AS
    OPERATOR 4 pg_catalog.= (int8, int2),
    OPERATOR 4 pg_catalog.= (int8, int4),
    OPERATOR 4 pg_catalog.= (int8, int8);
COMMENT ON OPERATOR CLASS irwi_int8_id_ops USING irwi IS 'trajectory ids';

CREATE FUNCTION irwi_flush(index regclass) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
COMMENT ON FUNCTION irwi_flush(regclass) IS 'empties the insert buffer; returns the units moved';

CREATE FUNCTION irwi_reorganize(index regclass) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
COMMENT ON FUNCTION irwi_reorganize(regclass)
    IS 'rebuilds degraded subtrees; returns the units reloaded';
