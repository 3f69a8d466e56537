/* The text and binary forms of a trajectory, for the values that hold one. */
#ifndef IRWI_TYPES_TRAJECTORY_IO_H
#define IRWI_TYPES_TRAJECTORY_IO_H

#include "types/syntax.h"

extern bool sees_trajectory(Parser *parser);
extern Datum parse_trajectory(Parser *parser);
extern void print_trajectory(StringInfo out, Datum datum, int longest);
extern void trajectory_send(StringInfo message, Datum datum);
extern Datum trajectory_receive(StringInfo message);

#endif
