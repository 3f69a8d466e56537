/*
 * The key of the M-tree: a ball in the space of trajectories. Its center is a sketch of a few
 * spots, and it holds every trajectory within its radius of that. For one trajectory the radius is
 * the sketch's error; for a subtree, the sketch is the routing object and the radius covers it.
 *
 * Lengths here are chords (core/chord.h), under which the Fréchet distance is a true metric.
 */
#ifndef IRWI_CORE_BALL_H
#define IRWI_CORE_BALL_H

#include "core/geodesic.h"

#define BALL_MAX_SPOTS 40

/* Coordinates are multiples of this, 6 mm, so that they can be stored in 32 bits. */
#define BALL_GRID (1.0 / (1 << 30))

typedef struct Ball
{
    int count; /* 0 if it holds only trajectories without units */
    float radius;
    float end_radius; /* no trajectory starts or ends further from where the sketch does */
    Spot spots[BALL_MAX_SPOTS];
} Ball;

extern float radius_at_least(double length);
extern double ball_center_distance(const Ball *a, const Ball *b);
extern double ball_least_meters(const Ball *a, const Ball *b);
extern Ball ball_around(const Ball *balls, int count);
extern void balls_split(const Ball *balls, int count, bool *goes_right);

#endif
