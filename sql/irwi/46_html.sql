-- The inspector.

CREATE FUNCTION irwi_inspect_html(index regclass, VARIADIC steps irwi_step[] DEFAULT '{}')
    RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION irwi_inspect_html(regclass, irwi_step[])
    IS 'a web page that shows the tree, and the way of a sequential query through it';
