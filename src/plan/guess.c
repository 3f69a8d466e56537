#include "plan/guess.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

/* One try may read a whole region, so a step gets as many as read this much in all. */
#define REGION_BYTES_TRIED (16 * 1024 * 1024)

/*
 * The sides of a region from another row, and of one from a statement's parameters. Unless the
 * latter is taken to be small, the server plans each small query of a prepared statement anew.
 */
#define JOINED_SIDE 0.04
#define PARAMETER_SIDE 0.01

/* The symbol of a function in C, else "". Unlike a name, only a superuser can choose it. */
const char *
symbol_of(Oid function)
{
    HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
    const char *symbol = "";
    bool is_null;

    if (!HeapTupleIsValid(tuple))
        return symbol;
    if (((Form_pg_proc) GETSTRUCT(tuple))->prolang == ClanguageId)
        symbol =
            TextDatumGetCString(SysCacheGetAttr(PROCOID, tuple, Anum_pg_proc_prosrc, &is_null));
    ReleaseSysCache(tuple);
    return symbol;
}

/* An estimator can be attached to any operator, so it must look before it reads a value. */
OwnType
own_type(Oid type)
{
    Oid input, parameter;

    if (!OidIsValid(type))
        return TYPE_OTHER;
    getTypeInputInfo(getBaseType(type), &input, &parameter);

    const char *symbol = symbol_of(input);

    if (strcmp(symbol, "irwi_segment_in") == 0)
        return TYPE_SEGMENT;
    if (strcmp(symbol, "irwi_trajectory_in") == 0)
        return TYPE_TRAJECTORY;
    if (strcmp(symbol, "irwi_step_in") == 0 || strcmp(symbol, "irwi_window_in") == 0)
        return TYPE_STEP;
    return TYPE_OTHER;
}

Question
question_of(const List *arguments)
{
    int count = Min(list_length(arguments), 2);

    for (int side = 0; side < count; side++)
    {
        Node *subject = list_nth(arguments, side);
        OwnType kind = own_type(exprType(subject));

        if (kind == TYPE_SEGMENT || kind == TYPE_TRAJECTORY)
            return (Question){kind, subject, count == 2 ? list_nth(arguments, 1 - side) : NULL};
    }
    return (Question){TYPE_OTHER};
}

uint16
label_hash(Text label)
{
    return (uint16) hash_bytes((const unsigned char *) label.bytes, label.size);
}

static void
mark_labels(uint8 *bits, Labels labels, bool passes)
{
    for (int i = 0; i < labels.count; i++)
    {
        uint16 hash = label_hash(labels.texts[i]);

        CHECK_FOR_INTERRUPTS();
        if (passes)
            bits[hash / 8] |= 1 << hash % 8;
        else
            bits[hash / 8] &= ~(1 << hash % 8);
    }
}

static void
guess_labels(Guess *guess, const Step *step)
{
    bool names_labels = step->parts & STEP_LABELS;

    guess->labels = memset(palloc(LABEL_HASHES / 8), names_labels ? 0 : 0xFF, LABEL_HASHES / 8);
    guess->label_count = names_labels ? step->labels.count : step->except_labels.count;
    mark_labels(guess->labels, step->labels, true);
    mark_labels(guess->labels, step->except_labels, false);
}

/* Takes the periods to be spread evenly between the first and the last, if those have ends. */
static void
guess_times(Guess *guess, Periods times)
{
    const uint64 both_ends = PERIOD_HAS_LOWER | PERIOD_HAS_UPPER;
    Period hull = periods_hull(times);
    double length = (double) hull.upper - (double) hull.lower;
    double covered = 0;

    if (times.count < 2 || (hull.shape & both_ends) != both_ends)
        return;
    for (int i = 0; i < times.count; i++)
        covered += (double) times.periods[i].upper - (double) times.periods[i].lower;
    guess->times_share = covered / Max(length, 1);
    guess->times_spacing = Max(length, 1) / times.count;
}

static TriedRegion
untried(const Region *region)
{
    return (TriedRegion){region, region != NULL ? REGION_BYTES_TRIED / VARSIZE(region) : 0};
}

static Guess
guess_of_step(const Step *step)
{
    Guess guess = {.parts = step->parts,
                   .bounds = step_window(step).bounds,
                   .inside = untried(step->region),
                   .outside = untried(step->outside),
                   .times_share = 1,
                   .times_spacing = INFINITY,
                   .within = step->parts & STEP_WITHIN ? (double) step->within : INFINITY,
                   .after = (double) step->after,
                   .lasting = (double) step->lasting};

    /* The own bounds of irwi_near also span its copy a turn further east or west. */
    if (step->region != NULL)
        guess.bounds.rect = region_bounds_within(step->region, &(Rect){-180, -90, 180, 90});
    if (step->parts & LABEL_PARTS)
        guess_labels(&guess, step);
    guess_times(&guess, step->times);
    return guess;
}

static Guess
guess_of_value(Datum datum, uint16 unknown)
{
    Step step = step_of_datum(datum);
    Guess guess = guess_of_step(&step);

    guess.parts |= unknown;
    guess.unknown = unknown;
    return guess;
}

/* A step of which nothing is known most likely has a region. */
static Guess
unknown_step(void)
{
    Guess guess = guess_of_step(&(Step){0});

    guess.parts = STEP_REGION;
    guess.unknown = STEP_REGION;
    return guess;
}

static bool
is_time_type(Oid type)
{
    return type == TIMESTAMPTZOID || type == TIMESTAMPOID || type == DATEOID ||
           type == INTERVALOID || type == TSTZRANGEOID;
}

static bool
is_foreign_function(Oid function, void *unused)
{
    HeapTuple tuple = SearchSysCacheCopy1(PROCOID, ObjectIdGetDatum(function));

    return function >= FirstNormalObjectId || !HeapTupleIsValid(tuple) ||
           ((Form_pg_proc) GETSTRUCT(tuple))->prolang != INTERNALlanguageId ||
           ((Form_pg_proc) GETSTRUCT(tuple))->provolatile == PROVOLATILE_VOLATILE;
}

/* Whether an expression is more than the server's arithmetic on times, as in now() - '1 day'. */
static bool
goes_beyond_clock(Node *node, void *unused)
{
    if (IsA(node, Const))
        return false;
    if (!IsA(node, FuncExpr) && !IsA(node, OpExpr) && !IsA(node, CoerceViaIO) &&
        !IsA(node, SQLValueFunction))
        return true;
    return !is_time_type(exprType(node)) ||
           check_functions_in_node(node, is_foreign_function, NULL) ||
           expression_tree_walker(node, goes_beyond_clock, unused);
}

/*
 * The value of a call that only computes, or NULL if its arguments are bad: the query may never
 * come to run it. No subtransaction is needed, as evaluate_expr and such functions hold nothing
 * but memory. estimate_expression_value would hold a row of the catalog cache.
 */
static const Const *
try_to_evaluate(FuncExpr *call)
{
    const uint32 interrupts_held = InterruptHoldoffCount, cancels_held = QueryCancelHoldoffCount;
    MemoryContext caller = CurrentMemoryContext;
    Expr *volatile value = NULL;

    PG_TRY();
    {
        value = evaluate_expr((Expr *) call, call->funcresulttype, -1, InvalidOid);
    }
    PG_CATCH();
    {
        int code = geterrcode();

        if (ERRCODE_TO_CATEGORY(code) != ERRCODE_DATA_EXCEPTION &&
            code != ERRCODE_PROGRAM_LIMIT_EXCEEDED && code != ERRCODE_FEATURE_NOT_SUPPORTED)
            PG_RE_THROW();
        MemoryContextSwitchTo(caller);
        FlushErrorState();
        InterruptHoldoffCount = interrupts_held;
        QueryCancelHoldoffCount = cancels_held;
    }
    PG_END_TRY();
    return (const Const *) value;
}

static bool
is_call_of(const Node *node, const char *symbol)
{
    return IsA(node, FuncExpr) && strcmp(symbol_of(((const FuncExpr *) node)->funcid), symbol) == 0;
}

/* Makes the step with NULL for each argument that is not known yet. Argument i is part i. */
static Guess
guess_of_call(const FuncExpr *call)
{
    FuncExpr known = *call;
    uint16 unknown = 0;

    known.args = NIL;
    for (int i = 0; i < list_length(call->args); i++)
    {
        Node *argument = list_nth(call->args, i);

        if (goes_beyond_clock(argument, NULL))
        {
            unknown |= 1 << i;
            argument = (Node *) makeNullConst(exprType(argument), -1, InvalidOid);
        }
        known.args = lappend(known.args, argument);
    }

    /* What is near a trajectory is so only while that lasts. */
    if ((unknown & STEP_REGION) && is_call_of(linitial(call->args), "irwi_near_trajectory"))
        unknown |= STEP_PERIOD;

    const Const *step = try_to_evaluate(&known);

    if (step == NULL || step->constisnull)
        return unknown_step();
    return guess_of_value(step->constvalue, unknown);
}

static Node *
without_relabelling(Node *node)
{
    while (IsA(node, RelabelType))
        node = (Node *) ((RelabelType *) node)->arg;
    return node;
}

static Guess
guess_of_expression(Node *node)
{
    node = without_relabelling(node);
    if (IsA(node, Const) && !((Const *) node)->constisnull)
        return guess_of_value(((Const *) node)->constvalue, 0);
    if (is_call_of(node, "irwi_step"))
        return guess_of_call((FuncExpr *) node);
    return unknown_step();
}

static void
add_constant_steps(Guesses *guesses, Datum array)
{
    ArrayIterator each = array_create_iterator(DatumGetArrayTypeP(array), 0, NULL);
    Datum step;
    bool is_null;

    while (guesses->count < MAX_STEPS && array_iterate(each, &step, &is_null))
        guesses->steps[guesses->count++] = is_null ? unknown_step() : guess_of_value(step, 0);
}

static Guesses
guesses_of_query(Node *query)
{
    Node *node = without_relabelling(query);
    Guesses guesses = {.steps = palloc(MAX_STEPS * sizeof(Guess))};
    bool is_array = own_type(get_base_element_type(exprType(node))) == TYPE_STEP;

    if (IsA(node, Const) && ((Const *) node)->constisnull)
        return guesses;
    if (is_array && IsA(node, Const))
        add_constant_steps(&guesses, ((Const *) node)->constvalue);
    else if (is_array && IsA(node, ArrayExpr) && !((ArrayExpr *) node)->multidims)
    {
        const List *elements = ((ArrayExpr *) node)->elements;

        for (int i = 0; i < Min(list_length(elements), MAX_STEPS); i++)
            guesses.steps[guesses.count++] = guess_of_expression(list_nth(elements, i));
    }
    else if (own_type(exprType(node)) == TYPE_STEP)
        guesses.steps[guesses.count++] = guess_of_expression(node);
    else
        guesses.steps[guesses.count++] = unknown_step();
    return guesses;
}

static bool
depends_on_row(Node *node, void *unused)
{
    if (node == NULL)
        return false;
    if (IsA(node, Param))
        return ((Param *) node)->paramkind != PARAM_EXTERN;
    return IsA(node, Var) || expression_tree_walker(node, depends_on_row, unused);
}

/*
 * Of an expression for a step, a window or an array of steps. Free the result: steps can be large,
 * and the planner asks several times for each partition.
 */
Guesses
guess_steps(Node *query)
{
    MemoryContext context =
        AllocSetContextCreate(CurrentMemoryContext, "irwi guesses", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller = MemoryContextSwitchTo(context);
    Guesses guesses = guesses_of_query(query);
    double side = depends_on_row(query, NULL) ? JOINED_SIDE : PARAMETER_SIDE;

    for (int i = 0; i < guesses.count; i++)
        guesses.steps[i].side = side;
    MemoryContextSwitchTo(caller);
    guesses.context = context;
    return guesses;
}

void
guesses_free(Guesses guesses)
{
    MemoryContextDelete(guesses.context);
}
