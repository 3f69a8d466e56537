/* Everything that differs between PostgreSQL 15 and 18. Server code includes this first. */
#ifndef IRWI_COMPAT_H
#define IRWI_COMPAT_H

#include "postgres.h"

#include "fmgr.h"

/* 15.1 brought InitMaterializedSRF. Until 15.4, an assertion forbade holding two page locks. */
#if PG_VERSION_NUM < 150004
#error "irwi needs PostgreSQL 15.4 or later"
#endif

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

/* Begins the definition of a function that SQL can call. All other symbols are hidden. */
#define SQL_FUNCTION(name)                                                                         \
    extern PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                               \
    PG_FUNCTION_INFO_V1(name);                                                                     \
    Datum name(PG_FUNCTION_ARGS)

#if PG_VERSION_NUM >= 160000
#define wants_soft_errors(fcinfo)                                                                  \
    ((fcinfo)->context != NULL && IsA((fcinfo)->context, ErrorSaveContext))
#define save_soft_error(fcinfo, error)                                                             \
    errsave((fcinfo)->context, errcode((error)->sqlerrcode),                                       \
            errmsg_internal("%s", (error)->message),                                               \
            (error)->detail != NULL ? errdetail_internal("%s", (error)->detail) : 0,               \
            (error)->hint != NULL ? errhint("%s", (error)->hint) : 0)
#define take_range_table(query, parser)                                                            \
    ((query)->rtable = (parser)->p_rtable, (query)->rteperminfos = (parser)->p_rteperminfos)
#define owns_relation(oid) object_ownercheck(RelationRelationId, oid, GetUserId())
#define serialize_range(type, lower, upper, empty) make_range(type, lower, upper, empty, NULL)
#define extend_and_lock(rel)                                                                       \
    ExtendBufferedRel(BMR_REL(rel), MAIN_FORKNUM, NULL, EB_LOCK_FIRST | EB_SKIP_EXTENSION_LOCK)
#else
#define wants_soft_errors(fcinfo) false
#define save_soft_error(fcinfo, error) ReThrowError(error)
#define take_range_table(query, parser) ((query)->rtable = (parser)->p_rtable)
#define owns_relation(oid) pg_class_ownercheck(oid, GetUserId())
#define serialize_range(type, lower, upper, empty) make_range(type, lower, upper, empty)
#define extend_and_lock(rel)                                                                       \
    ({                                                                                             \
        Buffer added = ReadBuffer(rel, P_NEW);                                                     \
        LockBuffer(added, BUFFER_LOCK_EXCLUSIVE);                                                  \
        added;                                                                                     \
    })
#endif

#if PG_VERSION_NUM >= 170000
#define statistics_target(stats) ((stats)->attstattarget)
#define AM_FIELDS_SINCE_17 .amcanbuildparallel = true,
#define planner_counts_build_workers true
#define check_snapshot_age(rel, page) ((void) 0)
#else
#define statistics_target(stats) ((stats)->attr->attstattarget)
#define AM_FIELDS_SINCE_17
#define planner_counts_build_workers false
#define check_snapshot_age(rel, page)                                                              \
    (old_snapshot_threshold >= 0 && ActiveSnapshotSet()                                            \
         ? TestForOldSnapshot(GetActiveSnapshot(), rel, page)                                      \
         : (void) 0)
#endif

#if PG_VERSION_NUM >= 180000
#define execute_all_rows(run) ExecutorRun(run, ForwardScanDirection, 0)
#define vacuum_pause() vacuum_delay_point(false)
#define count_index_search(scan)                                                                   \
    do                                                                                             \
    {                                                                                              \
        pgstat_count_index_scan((scan)->indexRelation);                                            \
        if ((scan)->instrument != NULL)                                                            \
            (scan)->instrument->nsearches++;                                                       \
    } while (0)
#else
#define execute_all_rows(run) ExecutorRun(run, ForwardScanDirection, 0, true)
#define vacuum_pause() vacuum_delay_point()
#define count_index_search(scan) pgstat_count_index_scan((scan)->indexRelation)
#endif

#endif
