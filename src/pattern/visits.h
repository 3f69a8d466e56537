/* A recording's visits, as the order test and the search for occurrences read them. */
#ifndef IRWI_PATTERN_VISITS_H
#define IRWI_PATTERN_VISITS_H

#include "pattern/hits.h"
#include "pattern/occurrence.h"

/* Both allocate in the current memory context, and need an end only for their temporary files. */
extern History *history_begin(const Pattern *pattern, Recording *recording, size_t memory);
extern void history_end(History *history);
extern Logbook *logbook_begin(const Pattern *pattern, Recording *recording, size_t memory);
extern void logbook_end(Logbook *logbook);

extern Datum visit_datum(Span visit);

/* To the nearest microsecond. */
static inline int64
visit_start(Span visit)
{
    return moment_round(moment_without_ticks(visit.first));
}

static inline int64
visit_end(Span visit)
{
    return moment_round(moment_without_ticks(visit.last));
}

#endif
