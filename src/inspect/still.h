/* Looking at a whole tree while it holds still. */
#ifndef IRWI_INSPECT_STILL_H
#define IRWI_INSPECT_STILL_H

#include "storage/tree.h"

typedef void (*Inspection)(Tree *tree, void *context);

extern void inspect_still(Relation index, Inspection inspection, void *context);
extern Datum inspect_argument(FunctionCallInfo fcinfo, Inspection inspection);

#endif
