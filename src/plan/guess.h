/*
 * What the planner can know of a query's steps. Constants are taken at their word, also as single
 * arguments of irwi_step(); the rest is marked unknown. Nothing here raises an error over a bad
 * step, or runs a function that a user wrote.
 */
#ifndef IRWI_PLAN_GUESS_H
#define IRWI_PLAN_GUESS_H

#include "compat.h"

#include "nodes/pg_list.h"

#include "types/step.h"

#define LABEL_HASHES (1 << 16)

typedef enum OwnType
{
    TYPE_OTHER,
    TYPE_SEGMENT,
    TYPE_TRAJECTORY,
    TYPE_STEP /* or a window */
} OwnType;

/* The first two arguments of a call, whichever way round they were written. */
typedef struct Question
{
    OwnType kind;
    Node *subject;
    Node *query; /* NULL if there is only one */
} Question;

/* A region, how often it may still be tried on a rectangle, and what has come of that so far. */
typedef struct TriedRegion
{
    const Region *region; /* NULL if there is none, or it is unknown */
    int tries_left;
    int tries;
    double filled;
} TriedRegion;

/* Intervals are in microseconds. What is unknown has the value that restricts nothing. */
typedef struct Guess
{
    uint16 parts;
    uint16 unknown; /* of those parts */
    double side;    /* of an unknown region, as a share of all that a column covers */
    Mbb bounds;
    TriedRegion inside;
    TriedRegion outside;
    uint8 *labels;        /* a bit for each hash that passes; NULL if all labels do */
    int label_count;      /* that are named */
    double times_share;   /* of the time within the bounds */
    double times_spacing; /* from one of those periods to the next */
    double within;
    double after;
    double lasting;
} Guess;

typedef struct Guesses
{
    Guess *steps;
    int count; /* 0 if the query is NULL, and so matches nothing */
    MemoryContext context;
} Guesses;

#define TIME_PARTS (STEP_PERIOD | STEP_TIMES)
#define LABEL_PARTS (STEP_LABELS | STEP_EXCEPT_LABELS)

/* Whether the earliest time at which a step holds is not enough. */
static inline bool
guess_needs_all_times(const Guess *guess)
{
    return guess->parts & ~UNIT_PARTS;
}

/* Whether the labels that a step names are those that it does not take. NULL is then taken. */
static inline bool
guess_only_excepts(const Guess *guess)
{
    return !(guess->parts & ~guess->unknown & STEP_LABELS);
}

static inline bool
guess_takes_label(const Guess *guess, uint16 hash)
{
    return guess->labels == NULL || (guess->labels[hash / 8] >> hash % 8 & 1);
}

extern const char *symbol_of(Oid function);
extern OwnType own_type(Oid type);
extern Question question_of(const List *arguments);
extern uint16 label_hash(Text label);
extern Guesses guess_steps(Node *query);
extern void guesses_free(Guesses guesses);

#endif
