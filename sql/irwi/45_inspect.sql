-- Looking into an index.

CREATE FUNCTION irwi_explain(index regclass, VARIADIC steps irwi_step[])
    RETURNS TABLE (level integer, step integer, pages_read bigint, entries_kept bigint,
                   pruned_by_box bigint, pruned_by_label bigint, pruned_by_time bigint,
                   pruned_by_id bigint)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED ROWS 10;
COMMENT ON FUNCTION irwi_explain(regclass, irwi_step[])
    IS 'what a sequential query reads and prunes';

CREATE FUNCTION irwi_trace(index regclass, VARIADIC steps irwi_step[])
    RETURNS TABLE (node bigint, step integer, verdict text)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION irwi_trace(regclass, irwi_step[])
    IS 'which nodes a sequential query keeps, and why it prunes the others';

CREATE FUNCTION irwi_check(index regclass, heapallindexed boolean DEFAULT false) RETURNS void
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION irwi_check(regclass, boolean)
    IS 'raises index_corrupted if the index breaks a rule';

CREATE FUNCTION irwi_stats(index regclass)
    RETURNS TABLE (height integer, units bigint, labels bigint, fill float8, leaf_bytes bigint,
                   inner_bytes bigint, inverted_index_bytes bigint, free_bytes bigint,
                   dictionary_bytes bigint, buffer_bytes bigint, buffered_units bigint,
                   format integer)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED ROWS 1;
COMMENT ON FUNCTION irwi_stats(regclass) IS 'the size and shape of an index';

CREATE FUNCTION irwi_nodes(index regclass)
    RETURNS TABLE (node bigint, parent bigint, level integer, entries integer, units bigint,
                   labels bigint, box box, period tstzrange, fill float8, overlap float8)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION irwi_nodes(regclass) IS 'the nodes and leaves of an index';

CREATE FUNCTION irwi_postings(index regclass, node bigint)
    RETURNS TABLE (label text, is_total boolean, child bigint, count bigint, ids text)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION irwi_postings(regclass, bigint) IS 'a node''s inverted index';

CREATE FUNCTION irwi_levels(index regclass)
    RETURNS TABLE (level integer, nodes bigint, entries_per_node float8, labels_per_node float8,
                   fill float8, overlap float8)
    LANGUAGE sql STRICT PARALLEL RESTRICTED ROWS 4
BEGIN ATOMIC
    SELECT n.level, count(*), avg(n.entries)::float8, avg(n.labels)::float8, avg(n.fill),
           avg(n.overlap)
    FROM irwi_nodes(index) n
    GROUP BY n.level
    ORDER BY n.level DESC;
END;
COMMENT ON FUNCTION irwi_levels(regclass) IS 'averages over the nodes of each level';
