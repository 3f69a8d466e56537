#include "storage/rows.h"

#include "utils/memutils.h"

#include "storage/dictionary.h"
#include "storage/leaf.h"
#include "storage/roster.h"
#include "types/segment.h"
#include "types/trajectory.h"

static void
trajectory_units(const Row *row, Unit *unit, UnitSink sink, void *context)
{
    Trajectory trajectory = {0};

    if (!row->nulls[0])
        trajectory = trajectory_of_datum(row->values[0]);

    TrajectoryCursor cursor = trajectory_cursor(&trajectory);

    unit->id = row_of_tid(row->tid);
    for (const Unit *part; (part = trajectory_next_unit(&cursor)) != NULL;)
    {
        unit->segment = part->segment;
        sink(context, unit, trajectory.labels[part->label], TEXT_NULL);
    }
    if (trajectory.unit_count == 0)
    {
        unit->flags = UNIT_NO_SEGMENT;
        sink(context, unit, TEXT_NULL, TEXT_NULL);
    }
}

static Text
checked_name(Datum value, Oid type)
{
    Text name = name_of_datum(value, type);

    if (name.size > MAX_NAME_SIZE)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("a trajectory id can have at most %d bytes, but one has %d", MAX_NAME_SIZE,
                       name.size));
    return name;
}

/* Every row has at least one unit, NULLs or not. The caller resets the memory context. */
void
row_units(const Columns *columns, const Row *row, UnitSink sink, void *context)
{
    Unit unit = {.block = ItemPointerGetBlockNumber(row->tid),
                 .offset = ItemPointerGetOffsetNumber(row->tid)};
    Text label = TEXT_NULL, name = TEXT_NULL;
    int64 scratch;

    if (columns->whole_trajectories)
    {
        trajectory_units(row, &unit, sink, context);
        return;
    }
    if (row->nulls[0])
        unit.flags |= UNIT_NO_SEGMENT;
    else
        unit.segment = *DatumGetSegment(row->values[0]);
    if (columns->id == NO_COLUMN || row->nulls[columns->id])
        unit.flags |= UNIT_NO_ID;
    else if (is_name_type(columns->id_type))
    {
        name = checked_name(row->values[columns->id], columns->id_type);
        unit.id = first_number(name);
    }
    else
        unit.id = integer_of_datum(row->values[columns->id], columns->id_type);
    if (columns->label != NO_COLUMN && !row->nulls[columns->label])
        label = label_of_datum(row->values[columns->label], columns->label_type, &scratch);
    sink(context, &unit, label, name);
}

typedef struct RunMaker
{
    Tree *tree;
    RunSink sink;
    int count;
    Unit units[RUN_MAX_UNITS];
} RunMaker;

static void
end_run(RunMaker *maker)
{
    MemoryContext caller = MemoryContextSwitchTo(
        AllocSetContextCreate(CurrentMemoryContext, "irwi insert", ALLOCSET_DEFAULT_SIZES));
    RunImage image;
    Run run;

    run_encode(&image, maker->units, maker->count);
    run_of_image(&run, &image);
    maker->sink(maker->tree, &run);
    maker->count = 0;
    MemoryContextDelete(MemoryContextSwitchTo(caller));
}

static void
add_to_run(void *context, const Unit *unit, Text label, Text name)
{
    RunMaker *maker = context;

    if (maker->count > 0 && (maker->count == leaf_run_limit(maker->tree) ||
                             !unit_continues(&maker->units[maker->count - 1], unit)))
        end_run(maker);

    Unit *added = &maker->units[maker->count++];

    *added = *unit;
    added->label = dictionary_add(maker->tree, label);
    if (name.bytes != NULL)
        added->id = roster_add(maker->tree, name);
}

/* Enters a row's labels and name in the index, and passes on its runs, each in a fresh context. */
void
row_runs(Tree *tree, const Row *row, RunSink sink)
{
    RunMaker maker;

    maker.tree = tree;
    maker.sink = sink;
    maker.count = 0;
    row_units(&tree->columns, row, add_to_run, &maker);
    end_run(&maker);
}
