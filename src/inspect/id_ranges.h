/* The intervals of an id set as text. */
#ifndef IRWI_INSPECT_ID_RANGES_H
#define IRWI_INSPECT_ID_RANGES_H

#include "storage/tree.h"

#include "lib/stringinfo.h"

extern void append_id_range(StringInfo out, Tree *tree, IdRange range);

#endif
