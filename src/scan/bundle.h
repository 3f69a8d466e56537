/*
 * Runs that wait in a nearest-neighbour scan's queue as one item, each with the distance of its
 * box. Most are never the nearest, and are then neither decoded nor queued by themselves.
 */
#ifndef IRWI_SCAN_BUNDLE_H
#define IRWI_SCAN_BUNDLE_H

#include "compat.h"

#include "core/run.h"

typedef struct Bundle Bundle;

extern Bundle *bundle_create(void);
extern Bundle *bundle_move_out(Bundle *from);
extern bool bundle_add(Bundle *bundle, const Run *run, uint64 units, double distance);
extern bool bundle_peek(Bundle *bundle, double *distance);
extern uint64 bundle_take(Bundle *bundle, Run *run);

#endif
