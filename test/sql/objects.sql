-- Describes every object of irwi and irwi_postgis without OIDs, so that two databases can be compared.
SET search_path = pg_catalog;

WITH members AS (
    SELECT classid, objid, pg_describe_object(classid, objid, 0) AS object
    FROM pg_depend JOIN pg_extension ON refobjid = pg_extension.oid
    WHERE refclassid = 'pg_extension'::regclass AND deptype = 'e' AND extname LIKE 'irwi%'),
details (classid, objid, detail) AS (
    SELECT tableoid, oid, concat_ws(' ', pg_get_functiondef(oid), proacl)
    FROM pg_proc WHERE prokind <> 'a' AND oid IN (SELECT objid FROM members)
    UNION ALL
    SELECT p.tableoid, p.oid,
           concat_ws(' ', pg_get_function_arguments(p.oid), proparallel,
                     to_jsonb(a) - 'aggtranstype', aggtranstype::regtype)
    FROM pg_proc p JOIN pg_aggregate a ON aggfnoid = p.oid
    UNION ALL
    SELECT tableoid, oid,
           concat_ws(' ', typlen, typalign, typstorage, typcategory, typinput, typoutput,
                     typreceive, typsend, typanalyze)
    FROM pg_type
    UNION ALL
    SELECT tableoid, oid,
           concat_ws(' ', oprcode, oprrest, oprjoin, oprcom::regoperator, oprnegate::regoperator,
                     oprcanhash, oprcanmerge)
    FROM pg_operator
    UNION ALL
    SELECT tableoid, oid, concat_ws(' ', castfunc::regprocedure, castcontext) FROM pg_cast
    UNION ALL
    SELECT tableoid, oid, concat_ws(' ', opcintype::regtype, opcdefault) FROM pg_opclass
    UNION ALL
    SELECT 'pg_opfamily'::regclass, amopfamily,
           concat_ws(' ', amopstrategy, amoppurpose, amopopr::regoperator)
    FROM pg_amop
    UNION ALL
    SELECT 'pg_opfamily'::regclass, amprocfamily, concat_ws(' ', amprocnum, amproc::regprocedure)
    FROM pg_amproc
    UNION ALL
    SELECT classoid, objoid, description FROM pg_description)
SELECT concat(object, ': ', detail) COLLATE "C"
FROM members LEFT JOIN details USING (classid, objid)
ORDER BY 1;
