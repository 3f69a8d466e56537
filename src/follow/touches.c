#include "follow/touches.h"

#include "access/xact.h"
#include "utils/memutils.h"

#include "storage/roster.h"

static dlist_head pending = DLIST_STATIC_INIT(pending);

static void
unlink_touches(void *touches)
{
    dlist_delete(&((Touches *) touches)->node);
}

static Touches *
find_touches(Oid fixes)
{
    dlist_iter iterator;

    dlist_foreach(iterator, &pending)
    {
        Touches *touches = dlist_container(Touches, node, iterator.cur);

        if (touches->subtransaction == GetCurrentSubTransactionId() &&
            (touches->fixes == fixes || !OidIsValid(fixes)))
            return touches;
    }
    return NULL;
}

/* They go when their memory does, which an abort sees to. */
Touches *
touches_of(const Follow *follow)
{
    Touches *touches = find_touches(follow->fixes);

    if (touches != NULL)
        return touches;

    MemoryContext context =
        AllocSetContextCreate(CurTransactionContext, "irwi touches", ALLOCSET_DEFAULT_SIZES);

    touches = MemoryContextAlloc(context, sizeof(Touches));
    *touches = (Touches){.context = context,
                         .on_delete = {unlink_touches, touches},
                         .subtransaction = GetCurrentSubTransactionId(),
                         .fixes = follow->fixes,
                         .id_type = follow->id_type};
    dlist_push_head(&pending, &touches->node);
    MemoryContextRegisterResetCallback(context, &touches->on_delete);
    return touches;
}

/* Those of a table, or of any if that is invalid; or NULL. The caller deletes their context. */
Touches *
touches_take(Oid fixes)
{
    Touches *touches = find_touches(fixes);

    if (touches != NULL)
        touches->subtransaction = InvalidSubTransactionId;
    return touches;
}

static int
compare_ids(Oid type, const Touch *a, const Touch *b)
{
    if (a->key != b->key || !is_name_type(type))
        return COMPARE(a->key, b->key);
    return name_compare(name_of_datum(a->id, type), name_of_datum(b->id, type));
}

bool
have_same_id(const Touches *touches, const Touch *a, const Touch *b)
{
    return compare_ids(touches->id_type, a, b) == 0;
}

static int
compare_touches(const void *left, const void *right, void *touches)
{
    const Touch *a = left, *b = right;
    int order = compare_ids(((const Touches *) touches)->id_type, a, b);

    return order != 0 ? order : COMPARE(a->last, b->last);
}

/* By key, id and last time. */
void
touches_sort(Touches *touches)
{
    qsort_interruptible(touches->items, touches->count, sizeof(Touch), compare_touches, touches);
}

/* Leaves one touch for each id, so that a statement's memory does not grow with its rows. */
static void
merge_touches(Touches *touches)
{
    Touch *kept = touches->items;

    touches_sort(touches);
    for (const Touch *next = kept + 1; next < touches->items + touches->count; next++)
    {
        if (!have_same_id(touches, kept, next))
        {
            *++kept = *next;
            continue;
        }
        kept->first = Min(kept->first, next->first);
        kept->last = next->last;
        kept->fixes += next->fixes;
        if (is_name_type(touches->id_type))
            pfree(DatumGetPointer(next->id));
    }
    touches->count = (int) (kept - touches->items) + 1;
    touches->merged = touches->count;
}

/* Sets the key, and copies the id. */
void
touches_add(Touches *touches, Touch touch)
{
    bool is_name = is_name_type(touches->id_type);
    Text name = is_name ? name_of_datum(touch.id, touches->id_type) : TEXT_NULL;
    MemoryContext caller = MemoryContextSwitchTo(touches->context);

    if (is_name)
    {
        touch.key = first_number(name);
        touch.id = name_datum(name, touches->id_type);
    }
    else
        touch.key = integer_of_datum(touch.id, touches->id_type);
    if (touches->count / 2 >= touches->merged &&
        touches->count * sizeof(Touch) >= (size_t) work_mem * 1024)
        merge_touches(touches);
    touches->items =
        array_reserve(touches->items, &touches->capacity, touches->count + 1, sizeof(Touch));
    touches->items[touches->count++] = touch;
    MemoryContextSwitchTo(caller);
}
