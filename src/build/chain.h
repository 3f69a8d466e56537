/* The second stage of bulk loading: joins sorted fragments into runs, and those into entries. */
#ifndef IRWI_BUILD_CHAIN_H
#define IRWI_BUILD_CHAIN_H

#include "build/gather.h"
#include "build/method.h"

extern int64 chain_entries(Gatherer *gatherer, const Method *method, Level *level);

#endif
