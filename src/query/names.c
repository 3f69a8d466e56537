#include "query/names.h"

#include "storage/roster.h"
#include "storage/roster_cache.h"

/* The numbers that a roster's pages are asked for, each with its place among all. */
typedef struct Resolving
{
    Tree *tree;
    Oid type;
    bool is_clear;
    Datum *found;
    int64 numbers[NAMES_AT_ONCE];
    int places[NAMES_AT_ONCE];
} Resolving;

/* They allocate in the current memory context. */
Names
names_for_selects(void)
{
    return (Names){.numbers = interner_create(), .met = palloc(sizeof(Text)), .capacity = 1};
}

/* 0 if the name has not been met. */
int64
names_find(Names *names, Text name)
{
    return interner_find(names->numbers, name);
}

int64
names_add(Names *names, Text name)
{
    int64 number = names_find(names, name);

    if (number != 0)
        return number;
    names->met = array_reserve(names->met, &names->capacity, names->count + 1, sizeof(Text));
    names->met[names->count] = interner_add(names->numbers, name, names->count + 1);
    return ++names->count;
}

static void
take_name(Resolving *resolving, int place, Text name)
{
    Datum *found = &resolving->found[place];

    if (*found == 0)
        *found = name_datum(name, resolving->type);
    else if (!text_equal(name_of_datum(*found, resolving->type), name))
        resolving->is_clear = false;
}

/* A NameSink. */
static void
take_read_name(void *context, int asked, Text name)
{
    Resolving *resolving = context;

    take_name(resolving, resolving->places[asked], name);
    roster_remember(resolving->tree, resolving->numbers[asked], name);
}

static void
ask_roster(Resolving *resolving, const int64 *numbers, int count)
{
    int missing = 0;

    roster_prefetch(resolving->tree, numbers, count);
    for (int place = 0; place < count; place++)
    {
        Text name = roster_recall(resolving->tree, numbers[place]);

        if (name.bytes != NULL)
        {
            take_name(resolving, place, name);
            continue;
        }
        resolving->numbers[missing] = numbers[place];
        resolving->places[missing++] = place;
    }
    if (missing > 0)
        roster_names(resolving->tree, resolving->numbers, missing, take_read_name, resolving);
}

/*
 * Gives the names as values of their type, and 0 for a number that no roster has. The numbers
 * ascend, and are NAMES_AT_ONCE at most. False if one stands for two names.
 */
bool
names_resolve(const Names *names, Oid type, const int64 *numbers, int count, Datum *found)
{
    Resolving resolving;

    resolving.type = type;
    resolving.is_clear = true;
    resolving.found = found;
    for (int i = 0; i < count; i++)
        found[i] = names->numbers != NULL ? name_datum(names->met[numbers[i] - 1], type) : 0;
    for (int i = 0; i < list_length(names->trees); i++)
    {
        CHECK_FOR_INTERRUPTS();
        resolving.tree = list_nth(names->trees, i);
        ask_roster(&resolving, numbers, count);
    }
    return resolving.is_clear;
}
