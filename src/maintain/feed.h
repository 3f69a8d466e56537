/* INSERT: into the insert buffer, and from there to the spine in bounded steps. */
#ifndef IRWI_MAINTAIN_FEED_H
#define IRWI_MAINTAIN_FEED_H

#include "storage/rows.h"

extern void feed_row(Tree *tree, const Row *row);
extern int64 flush_buffer(Tree *tree);

#endif
