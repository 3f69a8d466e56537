/* How likely a step is to hold for a piece of a trajectory, of which only the box is known. */
#ifndef IRWI_PLAN_MEETING_H
#define IRWI_PLAN_MEETING_H

#include "plan/guess.h"

typedef struct Meeting
{
    double chance; /* that it holds at some time */
    double share;  /* of the piece's time */
} Meeting;

extern bool guess_may_meet(const Guess *guess, const Mbb *box);
extern Meeting meet_box(Guess *guess, const Mbb *box);
extern Meeting meet_labels(Meeting meeting, uint64 present, uint64 taken);

#endif
