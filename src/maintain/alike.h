/* Finding children that cover much the same area, whatever their times. */
#ifndef IRWI_MAINTAIN_ALIKE_H
#define IRWI_MAINTAIN_ALIKE_H

#include "storage/node.h"

extern ChildSet find_alike(const PageCopy *node, ChildSet candidates, int count);

#endif
