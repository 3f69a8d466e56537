/* An irwi_trajectory value as a Recording. */
#ifndef IRWI_PATTERN_VALUE_H
#define IRWI_PATTERN_VALUE_H

#include "pattern/pattern.h"
#include "pattern/recording.h"
#include "types/trajectory.h"

typedef struct ValueRecording
{
    Recording recording;
    Origin origin;
    const Pattern *pattern;
    Trajectory trajectory;
    Interner *numbers; /* of its labels, if they are many or many are looked for */
} ValueRecording;

extern ValueRecording *value_recording(const Pattern *pattern, Datum trajectory);

#endif
