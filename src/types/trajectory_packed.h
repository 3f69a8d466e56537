/* The text of a trajectory whose plain text would be too long to dump and restore. */
#ifndef IRWI_TYPES_TRAJECTORY_PACKED_H
#define IRWI_TYPES_TRAJECTORY_PACKED_H

#include "types/syntax.h"
#include "types/trajectory.h"

/*
 * The server's scanner takes literals of under 512 MiB. A statement or a line of COPY must be under
 * 1 GiB, and escapes at most double a text.
 */
#define MAX_TRAJECTORY_TEXT 500000000

#define PACKED_KEYWORD "PACKED"

typedef void (*PackedSink)(void *context, const Segment *segment, Text label);

extern void refuse_trajectory_size(void) __attribute__((noreturn));
extern void check_trajectory_size(const Trajectory *trajectory);
extern void print_packed(StringInfo out, const Trajectory *trajectory);
extern void parse_packed(Parser *parser, PackedSink sink, void *context);

#endif
