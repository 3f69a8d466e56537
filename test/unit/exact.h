/* GMP's rationals as expressions, and geometry from its definitions. Nothing here is rounded. */
#ifndef IRWI_TEST_EXACT_H
#define IRWI_TEST_EXACT_H

#include "generate.h"

#include <gmp.h>

/* Valid until exact_reset. */
typedef mpq_ptr Exact;

typedef struct ExactPoint
{
    Exact x;
    Exact y;
} ExactPoint;

extern void exact_reset(void);
extern Exact exact(double value);
extern Exact exact_integer(uint128 value);
extern Exact power_of_two(int exponent);
extern Exact plus(Exact a, Exact b);
extern Exact minus(Exact a, Exact b);
extern Exact times(Exact a, Exact b);
extern Exact over(Exact a, Exact b);
extern int order(Exact a, Exact b);

extern ExactPoint exact_point(Vertex vertex);
extern ExactPoint towards(ExactPoint from, ExactPoint to);
extern Exact cross(ExactPoint a, ExactPoint b);
extern Exact dot(ExactPoint a, ExactPoint b);

/* A share runs from 0 at `from` to 1 at `to`. */
extern ExactPoint point_at_share(Vertex from, Vertex to, Exact share);
extern Exact nearest_share(Vertex from, Vertex to, Vertex point);
extern Exact within_ends(Exact share);
extern Moment offset_at_share(Exact share, uint64 duration);

extern Exact beyond_circle(const Circle *circle, ExactPoint point);
extern bool is_in_region(const Region *region, ExactPoint point);

#endif
