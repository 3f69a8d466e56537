#include "inspect/id_ranges.h"

#include "catalog/pg_type_d.h"

#include "storage/roster.h"

/* Text is quoted, as it may hold the commas and dots that stand between ids. */
static void
append_name(StringInfo out, Text name, Oid type)
{
    if (type == UUIDOID)
    {
        char *digits = DatumGetCString(DirectFunctionCall1(uuid_out, PointerGetDatum(name.bytes)));

        appendStringInfoString(out, digits);
        pfree(digits);
        return;
    }
    appendStringInfoChar(out, '\'');
    for (const char *at = name.bytes; at < name.bytes + name.size; at++)
    {
        if (*at == '\'')
            appendStringInfoChar(out, '\'');
        appendStringInfoChar(out, *at);
    }
    appendStringInfoChar(out, '\'');
}

static void
append_id(StringInfo out, Tree *tree, int64 id)
{
    if (!is_name_type(tree->columns.id_type))
    {
        appendStringInfo(out, "%lld", (long long) id);
        return;
    }

    Text name = roster_name(tree, id);

    append_name(out, name, tree->columns.id_type);
    pfree(unconstify(char *, name.bytes));
}

/*
 * As in "1..5", after a comma unless `out` is empty. Both ends of an interval are ids that rows
 * have had, so they have names; between them lie the names whose numbers do. Not for Bloom filters.
 */
void
append_id_range(StringInfo out, Tree *tree, IdRange range)
{
    if (out->len > 0)
        appendStringInfoString(out, ", ");
    append_id(out, tree, range.first);
    if (range.last == range.first)
        return;
    appendStringInfoString(out, "..");
    append_id(out, tree, range.last);
}
