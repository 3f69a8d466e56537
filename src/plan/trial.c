#include "plan/trial.h"

#include "miscadmin.h"

#include "plan/meeting.h"

/* That a match survives a part about order or duration of which nothing is known. */
#define PART_CHANCE 0.5

/* A sketch shows nothing of these. */
#define UNSEEN_PARTS (STEP_AVOIDING | STEP_DIRECTLY)

/* A sketch tried on a query. */
typedef struct Trial
{
    const Sketch *sketch;
    Mbb boxes[SKETCH_MAX_PIECES];
    bool has_boxes;
    Meeting meetings[SKETCH_MAX_PIECES];
    double reached[SKETCH_MAX_PIECES]; /* the chance that the steps so far end in a piece */
} Trial;

/* People ask for steps that go together, so the lesser obstacle counts only by its root. */
double
share_of_both(double a, double b)
{
    return Min(a, b) * sqrt(Max(a, b));
}

/* Of those among some parts that can spoil a match although each step holds. */
double
chance_of_parts(uint16 parts)
{
    return pow(PART_CHANCE, __builtin_popcount(parts & ~HOLDING_PARTS));
}

/* The bits, as a piece has them, of the labels that a step takes. */
uint64
labels_taken(const Sketch *sketch, const Guess *guess)
{
    const uint16 *hashes = sketch_labels(sketch);
    uint64 taken = guess_only_excepts(guess) ? NULL_LABEL_BIT : 0;

    for (int i = 0; i < sketch->label_count; i++)
        if (guess_takes_label(guess, hashes[i]))
            taken |= label_bit(i);
    return taken;
}

/* Fills the trial's meetings. False, and no more, if there are none. */
static bool
meet_pieces(Trial *trial, Guess *guess)
{
    const Sketch *sketch = trial->sketch;
    bool asks_labels = guess->labels != NULL && !sketch->is_outline;

    if (sketch->piece_count == 0 || !guess_may_meet(guess, &sketch->mbb))
        return false;

    uint64 taken = asks_labels ? labels_taken(sketch, guess) : 0;

    if (asks_labels && taken == 0)
        return false;
    for (int i = 0; i < sketch->piece_count; i++)
    {
        if (!trial->has_boxes)
            trial->boxes[i] = sketch_piece_box(sketch, i);
        trial->meetings[i] = meet_box(guess, &trial->boxes[i]);
        if (asks_labels)
            trial->meetings[i] = meet_labels(trial->meetings[i], sketch->pieces[i].labels, taken);
    }
    trial->has_boxes = true;
    return true;
}

/* That the steps before end in time for a step in this piece. */
static double
chance_of_lead(const Trial *trial, const Guess *guess, int piece)
{
    const Mbb *box = &trial->boxes[piece];
    double duration = (double) box->tmax - (double) box->tmin;
    double share = Min(trial->meetings[piece].share / trial->meetings[piece].chance, 1);

    /* Inside one piece the order is not known, unless the step holds throughout. */
    double misses = duration < guess->after ? 1 : 1 - trial->reached[piece] * (1 + share) / 2;

    for (int i = piece - 1; i >= 0 && misses > 0; i--)
    {
        double gap = (double) box->tmin - (double) trial->boxes[i].tmax;

        if (gap > guess->within)
            break;
        if ((double) box->tmax - (double) trial->boxes[i].tmin < guess->after)
            continue;
        misses *= 1 - trial->reached[i] * Min(share + (guess->within - gap) / (duration + 1), 1);
    }
    return 1 - misses;
}

/* That a step holds for long enough, given that it holds. All its time counts as one visit. */
static double
chance_of_lasting(const Trial *trial, const Guess *guess)
{
    double time = 0;
    double likeliest = 0;

    for (int i = 0; i < trial->sketch->piece_count; i++)
    {
        const Mbb *box = &trial->boxes[i];

        time += trial->meetings[i].share * ((double) box->tmax - (double) box->tmin);
        likeliest = Max(likeliest, trial->meetings[i].chance);
    }
    return time >= likeliest * guess->lasting ? 1 : pow(time / (likeliest * guess->lasting), 4);
}

/* Leaves a step that is tied to the start or the end just one moment to hold in. */
static void
tie_to_ends(Trial *trial, const Guess *guess)
{
    int last = trial->sketch->piece_count - 1;
    uint16 ties = guess->parts & ~guess->unknown & (STEP_AT_START | STEP_AT_END);
    int piece = ties & STEP_AT_START ? 0 : last;

    for (int i = 0; i <= last && ties != 0; i++)
    {
        Meeting *meeting = &trial->meetings[i];

        /* With both, it must hold all the way. */
        if (ties == (STEP_AT_START | STEP_AT_END) && i > 0)
            trial->meetings[0].chance *= meeting->share;
        meeting->chance = i == piece ? meeting->share : 0;
    }
}

/* Moves `reached` on by a step. Returns the chance that the steps so far are met at all. */
static double
advance(Trial *trial, const Guess *guess, bool is_first)
{
    double misses = 1;

    /* Backwards, as each piece looks at what the earlier ones had reached. */
    for (int i = trial->sketch->piece_count - 1; i >= 0; i--)
    {
        double chance = trial->meetings[i].chance;

        trial->reached[i] =
            is_first || chance == 0 ? chance : chance * chance_of_lead(trial, guess, i);
        misses *= 1 - trial->reached[i];
    }
    return 1 - misses;
}

static double
relative_size(double low, double high, double all_low, double all_high)
{
    return all_high / 2 > all_low / 2 ? (high / 2 - low / 2) / (all_high / 2 - all_low / 2) : 1;
}

/* What the parts of a step that could not be tried let through. Larger trajectories meet more. */
static StepShares
untried_shares(const Sketch *sketch, const Guess *guess, const Mbb *extent)
{
    const Rect *own = &sketch->mbb.rect, *all = &extent->rect;
    StepShares shares = {1, 1};

    if (guess->unknown & STEP_REGION)
    {
        double way = relative_size(own->xmin, own->xmax, all->xmin, all->xmax) +
                     relative_size(own->ymin, own->ymax, all->ymin, all->ymax);

        shares.rows *= guess->side * (guess->side + way);
        shares.units *= guess->side * guess->side;
    }
    if (guess->unknown & TIME_PARTS)
    {
        double time = relative_size((double) sketch->mbb.tmin, (double) sketch->mbb.tmax,
                                    (double) extent->tmin, (double) extent->tmax);

        shares.rows *= Min(DEFAULT_PERIOD_SHARE + time, 1);
        shares.units *= DEFAULT_PERIOD_SHARE;
    }
    if ((guess->unknown & STEP_LABELS) || (guess->labels != NULL && sketch->is_outline))
    {
        shares.rows *= DEFAULT_LABELLED_ROWS;
        shares.units *= DEFAULT_LABEL_SHARE;
    }
    return shares;
}

static void
add_shares(StepShares *sum, const Trial *trial, StepShares untried)
{
    const Sketch *sketch = trial->sketch;
    double misses = 1;

    for (int i = 0; i < sketch->piece_count; i++)
    {
        misses *= 1 - trial->meetings[i].chance;
        sum->units +=
            trial->meetings[i].share * untried.units * sketch->units / sketch->piece_count;
    }
    sum->rows += (1 - misses) * untried.rows;
}

/* Adds to the sums for each step, and returns the chance of a match. */
double
try_sketch(const Sketch *sketch, Guesses guesses, const Mbb *extent, StepShares *sums)
{
    Trial trial;
    double chance = 1;
    double untried_rows = 1;
    double other_parts = 1;

    trial.sketch = sketch;
    trial.has_boxes = false;
    for (int i = 0; i < guesses.count; i++)
    {
        Guess *guess = &guesses.steps[i];

        CHECK_FOR_INTERRUPTS();
        if (!meet_pieces(&trial, guess))
        {
            chance = 0;
            continue;
        }

        StepShares untried = untried_shares(sketch, guess, extent);

        add_shares(&sums[i], &trial, untried);
        if (chance == 0)
            continue;
        other_parts *= chance_of_lasting(&trial, guess) *
                       chance_of_parts(guess->unknown | (guess->parts & UNSEEN_PARTS));
        tie_to_ends(&trial, guess);
        chance = advance(&trial, guess, i == 0);
        untried_rows = share_of_both(untried_rows, untried.rows);
    }
    return chance * untried_rows * other_parts;
}
