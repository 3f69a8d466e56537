/*
 * The first stage of bulk loading: brings each trajectory's units together in time order.
 *
 * Units that arrive in order, however many trajectories are interleaved, are joined into
 * fragments on the way in, so the sort has few records. Fragments carry their labels and name as
 * text. That way the dictionary and the roster are filled by one process, and in an order that the
 * rows' does not affect.
 */
#ifndef IRWI_BUILD_GATHER_H
#define IRWI_BUILD_GATHER_H

#include "storage/rows.h"
#include "util/sorter.h"

typedef struct Gatherer Gatherer;

extern Gatherer *gatherer_begin(size_t memory, SortCoordinate coordinate);
extern void gather_unit(void *gatherer, const Unit *unit, Text label, Text name);
extern void gather_leaf(Gatherer *gatherer, const Tree *tree, BlockNumber block, const char *page);
extern void gatherer_sort(Gatherer *gatherer);
extern bool gatherer_next(Gatherer *gatherer, Tree *tree, UnitList *units);
extern void gatherer_end(Gatherer *gatherer);

#endif
