#include "query/names.h"

#include "storage/roster.h"

typedef struct Resolving
{
    Text *found;
    bool is_clear;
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

/* A NameSink. */
static void
take_name(void *context, int place, Text name)
{
    Resolving *resolving = context;
    Text *found = &resolving->found[place];

    if (found->bytes == NULL)
        *found = (Text){memcpy(palloc(name.size), name.bytes, name.size), name.size};
    else if (!text_equal(*found, name))
        resolving->is_clear = false;
}

/*
 * The numbers ascend. One that no roster has gets TEXT_NULL. False if a number stands for two
 * names.
 */
bool
names_resolve(const Names *names, const int64 *numbers, int count, Text *found)
{
    Resolving resolving = {found, true};

    for (int i = 0; i < count; i++)
        found[i] = names->numbers != NULL ? names->met[numbers[i] - 1] : TEXT_NULL;
    for (int i = 0; i < list_length(names->trees); i++)
        roster_names(list_nth(names->trees, i), numbers, count, take_name, &resolving);
    return resolving.is_clear;
}
