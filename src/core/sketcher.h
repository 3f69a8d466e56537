/* Makes the ball of one trajectory from its spots, in one pass and in bounded memory. */
#ifndef IRWI_CORE_SKETCHER_H
#define IRWI_CORE_SKETCHER_H

#include "core/ball.h"

/* Stands for consecutive spots, which are all within a chord of one of them. */
typedef struct Bead
{
    Spot center;
    double radius;
} Bead;

/* Starts as zeros. */
typedef struct Sketcher
{
    Bead *beads;
    int count;
    int capacity;
    Spot first;
    Spot last;
} Sketcher;

extern void sketcher_add(Sketcher *sketcher, Spot spot);
extern Ball sketcher_finish(Sketcher *sketcher);

#endif
