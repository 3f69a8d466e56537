/*
 * The hybrid cost function (thesis 5.3.1), which weighs growth in space and time against
 * mixing labels.
 */
#ifndef IRWI_CORE_COST_H
#define IRWI_CORE_COST_H

#include "core/run.h"

#define AXES 3

/* Only this many of an entry's labels, the most frequent, count towards its cost. */
#define PROFILE_LABELS 24

typedef struct LabelCount
{
    Label label;
    float count;
} LabelCount;

/* What the cost function knows about a run, a node or a group of them. */
typedef struct Profile
{
    Mbb mbb;
    float total; /* units */
    float load;  /* the share of a node that it takes up */
    int label_count;
    LabelCount labels[PROFILE_LABELS]; /* by label */
} Profile;

/* Maps the box around the entries at hand to the unit cube: degrees and seconds do not mix. */
typedef struct Frame
{
    double origin[AXES];
    double factor[AXES];
} Frame;

/* A box in a frame. An empty one has low > high. */
typedef struct Cell
{
    double low[AXES];
    double high[AXES];
} Cell;

/* A child that may take a new entry. */
typedef struct Offer
{
    Mbb mbb;
    double label_cost;
    double total;
} Offer;

typedef enum BetaStrategy
{
    BETA_CONSTANT,
    BETA_INCREASING,
    BETA_DECREASING
} BetaStrategy;

/* Added to each side of a cell, so that flat cells still differ in volume. */
#define CELL_PADDING 1e-5

static inline Cell
cell_union(const Cell *a, const Cell *b)
{
    Cell both;

    for (int axis = 0; axis < AXES; axis++)
    {
        both.low[axis] = Min(a->low[axis], b->low[axis]);
        both.high[axis] = Max(a->high[axis], b->high[axis]);
    }
    return both;
}

static inline double
cell_volume(const Cell *cell)
{
    double volume = 1;

    if (cell->low[0] > cell->high[0])
        return 0;
    for (int axis = 0; axis < AXES; axis++)
        volume *= cell->high[axis] - cell->low[axis] + CELL_PADDING;
    return volume;
}

static inline double
cell_union_volume(const Cell *a, const Cell *b)
{
    Cell both = cell_union(a, b);

    return cell_volume(&both);
}

/* Definitions 10 and 12. `most` is the greatest growth among the alternatives. */
static inline double
hybrid_cost(double beta, double growth, double most, double label_cost)
{
    return beta * (most > 0 ? growth / most : 0) + (1 - beta) * label_cost;
}

extern Frame frame_around(const Mbb *mbb);
extern Cell frame_cell(const Frame *frame, const Mbb *mbb);
extern void profile_init(Profile *profile);
extern void profile_count(Profile *profile, Label label, double count);
extern void profile_of_run(Profile *profile, const Run *run);
extern void profile_merge(Profile *profile, const Profile *other);
extern double label_cost_of_units(const Profile *units, const Profile *child);
extern double label_cost_of_subtrees(const Profile *a, const Profile *b);
extern double beta_at_level(double beta, BetaStrategy strategy, int level);
extern int cheapest_offer(const Offer *offers, int count, const Mbb *entry, double beta);

#endif
