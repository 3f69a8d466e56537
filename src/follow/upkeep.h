/* From touches to repairs: keeping a table of units in step with its fixes. */
#ifndef IRWI_FOLLOW_UPKEEP_H
#define IRWI_FOLLOW_UPKEEP_H

#include "follow/follow.h"

extern void keep_up(Oid fixes, Oid schema);

#endif
