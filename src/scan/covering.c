#include "scan/covering.h"

#include "utils/datum.h"

#include "search/witness.h"
#include "storage/roster_guide.h"

/* The dictionary leads from text to number only, so a label's value is taken from a row. */
#define CACHED_LABELS 1024

typedef struct CachedLabel
{
    Label label;
    Datum value;
} CachedLabel;

struct Covering
{
    Tree *tree;
    Witness *witness;
    IndexTuple tuple;
    Unit tuple_unit; /* unless its label is 0, only the segment tells its tuple from that */
    CachedLabel *labels;
    RosterGuide guide;
    int64 named; /* the last id that was a name, and its value */
    Datum name;
};

Covering *
covering_begin(Tree *tree, const Meta *meta, Relation heap, Snapshot snapshot)
{
    Covering *covering = palloc(sizeof(Covering));

    *covering = (Covering){
        .tree = tree, .witness = witness_begin(heap, tree->index, snapshot), .guide = {tree}};
    witness_trust_map(covering->witness, meta);
    return covering;
}

void
covering_keep_visible(Covering *covering, UnitList *units)
{
    BlockNumber block = InvalidBlockNumber;
    bool all_visible = false;
    int kept = 0;

    guide_expect(&covering->guide, units);
    for (int i = 0; i < units->count; i++)
    {
        const Unit *unit = &units->units[i];

        if (unit->block != block)
            all_visible = witness_vouches_for_page(covering->witness, block = unit->block);
        if (!all_visible && !witness_sees(covering->witness, row_number(unit->block, unit->offset)))
            continue;
        if (kept < i)
            units->units[kept] = *unit;
        kept++;
    }
    units->count = kept;
}

static IndexTuple
form_tuple(Covering *covering, Datum *values, bool *nulls)
{
    if (covering->tuple != NULL)
        pfree(covering->tuple);
    covering->tuple_unit.label = 0;
    return covering->tuple =
               index_form_tuple(RelationGetDescr(covering->tree->index), values, nulls);
}

static Datum
label_value(Covering *covering, const Unit *unit)
{
    int column = covering->tree->columns.label;
    Form_pg_attribute type = TupleDescAttr(RelationGetDescr(covering->tree->index), column);
    bool is_null = true;
    Datum value = 0;

    if (covering->labels == NULL)
        covering->labels = palloc0(CACHED_LABELS * sizeof(CachedLabel));

    CachedLabel *cached = &covering->labels[unit->label % CACHED_LABELS];

    if (cached->label == unit->label)
        return cached->value;
    if (witness_sees(covering->witness, row_number(unit->block, unit->offset)))
        value = witness_value(covering->witness, column, &is_null);
    if (is_null)
        ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
                errmsg("index \"%s\" has a label for row (%u,%u) that the table does not have",
                       RelationGetRelationName(covering->tree->index), unit->block, unit->offset),
                errhint("Please REINDEX it."));
    if (cached->label != 0 && !type->attbyval)
        pfree(DatumGetPointer(cached->value));
    *cached = (CachedLabel){unit->label, datumCopy(value, type->attbyval, type->attlen)};
    return cached->value;
}

static Datum
id_value(Covering *covering, int64 id)
{
    if (!is_name_type(covering->tree->columns.id_type))
        return Int64GetDatum(id);
    if (covering->name != 0 && covering->named == id)
        return covering->name;
    if (covering->name != 0)
        pfree(DatumGetPointer(covering->name));
    covering->named = id;
    covering->name = guide_name(&covering->guide, id);
    return covering->name;
}

/* For a unit that covering_keep_visible kept. The tuple is valid until the next call. */
IndexTuple
covering_unit_tuple(Covering *covering, const Unit *unit)
{
    const Columns *columns = &covering->tree->columns;
    const Unit *last = &covering->tuple_unit;
    Datum values[INDEX_MAX_KEYS];
    bool nulls[INDEX_MAX_KEYS];

    if (unit->label == last->label && unit->id == last->id && unit->flags == last->flags)
    {
        if (!(unit->flags & UNIT_NO_SEGMENT))
            memcpy((char *) covering->tuple + IndexInfoFindDataOffset(covering->tuple->t_info),
                   &unit->segment, sizeof(Segment));
        return covering->tuple;
    }
    values[0] = PointerGetDatum(&unit->segment);
    nulls[0] = unit->flags & UNIT_NO_SEGMENT;
    if (columns->label != NO_COLUMN)
    {
        nulls[columns->label] =
            unit->label == LABEL_NULL || !is_plain_column(covering->tree->index, columns->label);
        values[columns->label] = nulls[columns->label] ? 0 : label_value(covering, unit);
    }
    if (columns->id != NO_COLUMN)
    {
        nulls[columns->id] = unit->flags & UNIT_NO_ID;
        values[columns->id] = nulls[columns->id] ? 0 : id_value(covering, unit->id);
    }
    form_tuple(covering, values, nulls);
    covering->tuple_unit = *unit;
    return covering->tuple;
}

/* For scans that know no more than the row. Returns NULL if that is not visible. */
IndexTuple
covering_row_tuple(Covering *covering, int64 row)
{
    const Tree *tree = covering->tree;
    Datum values[INDEX_MAX_KEYS] = {0};
    bool nulls[INDEX_MAX_KEYS] = {true};

    if (!witness_sees(covering->witness, row))
        return NULL;
    for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(tree->index); i++)
        if (!tree->columns.whole_trajectories)
            values[i] = witness_value(covering->witness, i, &nulls[i]);
    return form_tuple(covering, values, nulls);
}

void
covering_end(Covering *covering)
{
    witness_end(covering->witness);
}
