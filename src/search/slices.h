/*
 * A search in slices, for a reader who may want only the first few rows. A slice is a pass for a
 * range of ids. Wherever the frontier is large, a small range of its least ids goes ahead of the
 * rest, so the first answers cost about a node and a few leaves. Slices come in the order of ids.
 */
#ifndef IRWI_SEARCH_SLICES_H
#define IRWI_SEARCH_SLICES_H

#include "search/frontier.h"

typedef struct Slices Slices;

extern Slices *slices_begin(Pass *pass);
extern Pass *slices_next(Slices *slices);

#endif
