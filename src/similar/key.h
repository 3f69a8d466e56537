/* The stored form of a ball: the key of irwi_mtree_ops, a bytea. */
#ifndef IRWI_SIMILAR_KEY_H
#define IRWI_SIMILAR_KEY_H

#include "compat.h"

#include "core/ball.h"

extern Datum key_of_ball(const Ball *ball);
extern void key_read(Datum key, Ball *ball);

#endif
