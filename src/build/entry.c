#include "build/entry.h"

#include "miscadmin.h"

/* A key that sorts by the middle of the box along x, y or t. Empty boxes come last. */
uint64
entry_centre(const Entry *entry, int axis)
{
    const Mbb *mbb = &entry->mbb;

    if (mbb_is_empty(mbb))
        return PG_UINT64_MAX;
    if (axis == 0)
        return double_key(mbb->rect.xmin / 2 + mbb->rect.xmax / 2);
    if (axis == 1)
        return double_key(mbb->rect.ymin / 2 + mbb->rect.ymax / 2);
    return time_key(mbb->tmin / 2 + mbb->tmax / 2);
}

EntryTape
tape_create(LogicalTapeSet *tapes)
{
    return (EntryTape){LogicalTapeCreate(tapes), 0};
}

void
tape_write(EntryTape *tape, const Entry *entry)
{
    LogicalTapeWrite(tape->tape, unconstify(Entry *, entry), entry_size(entry));
    tape->count++;
}

/* Ends the writing. */
void
tape_rewind(EntryTape *tape)
{
    LogicalTapeRewindForRead(tape->tape, (size_t) 8 * BLCKSZ);
}

/* Closes the tape when it returns false. */
bool
tape_read(EntryTape *tape, EntryBuffer *buffer)
{
    Entry *entry = &buffer->entry;

    CHECK_FOR_INTERRUPTS();
    if (tape->count == 0)
    {
        LogicalTapeClose(tape->tape);
        return false;
    }
    tape->count--;
    if (LogicalTapeRead(tape->tape, entry, sizeof(Entry)) != sizeof(Entry) ||
        LogicalTapeRead(tape->tape, entry->data, entry->size) != entry->size)
        ereport(ERROR, errcode(ERRCODE_IO_ERROR), errmsg("a temporary file ended early"));
    return true;
}

Pile
pile_begin(size_t memory)
{
    return (Pile){.sorter = sorter_begin(2, memory, NULL)};
}

void
pile_add(Pile *pile, uint64 key, const Entry *entry)
{
    int64 keys[] = {(int64) (key ^ SIGN_BIT), pile->count++};

    sorter_add(pile->sorter, keys, entry, entry_size(entry));
    pile->load += entry->load;
}

void
pile_sort(Pile *pile)
{
    sorter_sort(pile->sorter);
}

/* Frees the pile when it returns false. */
bool
pile_next(Pile *pile, EntryBuffer *buffer)
{
    SortRecord record;

    CHECK_FOR_INTERRUPTS();
    if (!sorter_next(pile->sorter, &record))
    {
        sorter_end(pile->sorter);
        return false;
    }
    memcpy(buffer, record.data, record.size);
    return true;
}
