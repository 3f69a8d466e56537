/*
 * A pattern's occurrences. Each is the match that ends first, with all else as late as it can be.
 * The order test finds that end. Then it runs on the mirror image of time, where late is early.
 */
#ifndef IRWI_PATTERN_OCCURRENCE_H
#define IRWI_PATTERN_OCCURRENCE_H

#include "pattern/order.h"

/* All visits of one trajectory, whole, by condition and in time order. */
typedef struct Logbook
{
    bool (*get)(struct Logbook *logbook, int condition, int64 index, Span *visit);
} Logbook;

/* Receives a visit for each step. */
typedef void (*OccurrenceSink)(void *context, const Span *visits);

extern void find_occurrences(const Order *order, Logbook *logbook, OccurrenceSink sink,
                             void *context);

#endif
