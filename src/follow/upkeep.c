#include "follow/upkeep.h"

#include "catalog/pg_inherits.h"
#include "datatype/timestamp.h"
#include "utils/memutils.h"

#include "follow/fix_table.h"
#include "follow/locks.h"
#include "follow/unit_table.h"

/* A repair needs the time before a touched fix, and the one before that as its margin. */
#define MARGIN 2

/* These bound the memory of a round. Only fixes that share a time make a repair reach further. */
#define FIXES_IN_A_ROUND 5000
#define REPAIRS_IN_A_ROUND 1000

/* What is left to do for one id. Its repairs go from the latest touch back. */
typedef struct Job
{
    Touch *touches;
    int count;
    int least_reach;
    bool has_begun;
} Job;

typedef struct Agenda
{
    Touches *touches;
    int next; /* the first touch that no job has had */
    Job *jobs;
    int count;
} Agenda;

static void
add_jobs(Agenda *agenda)
{
    const Touches *touches = agenda->touches;

    while (agenda->count < REPAIRS_IN_A_ROUND && agenda->next < touches->count)
    {
        Job job = {&touches->items[agenda->next], 1};

        while (agenda->next + job.count < touches->count &&
               have_same_id(touches, job.touches, job.touches + job.count))
            job.count++;
        agenda->next += job.count;
        agenda->jobs[agenda->count++] = job;
    }
}

/*
 * It reaches over all touched fixes if they follow each other. In a feed they are also the id's
 * newest, so the first repair tries those, which spares it looking for later ones.
 */
static Repair
next_repair(const Job *job)
{
    const Touch *latest = &job->touches[job->count - 1];
    int64 reach = MARGIN;

    for (int i = job->count - 1; i >= 0 && reach < FIXES_IN_A_ROUND; i--)
        reach += job->touches[i].fixes;
    return (Repair){.id = latest->id,
                    .key = latest->key,
                    .anchor = job->has_begun ? latest->last : DT_NOEND,
                    .reach = (int) Max(Min(reach, FIXES_IN_A_ROUND), job->least_reach)};
}

/* A touch at the very start of the repair is not done with: the units before it may change. */
static void
advance_job(Job *job, const Repair *repair)
{
    int kept = job->count;

    while (kept > 0 && job->touches[kept - 1].last > repair->from)
        kept--;
    for (int i = kept; i < job->count; i++)
        if (job->touches[i].first <= repair->from)
        {
            job->touches[kept] = job->touches[i];
            job->touches[kept++].last = repair->from;
        }
    job->count = repair->from == DT_NOBEGIN ? 0 : kept;
    job->least_reach = 0;
}

/* Plans a repair whose fixes have been read. Returns whether it is of use. */
static bool
take_repair(Job *job, Repair *repair, uint64 max_gap)
{
    job->has_begun = true;
    if (!repair_plan(repair, max_gap))
    {
        job->least_reach = repair->fix_count + repair->reach;
        return false;
    }
    if (repair->from != DT_NOBEGIN && repair->from >= job->touches[job->count - 1].last)
        return false;
    advance_job(job, repair);
    return true;
}

static void
forget_vanished_ids(const Follow *follow, const Repair *repairs, int count)
{
    Datum *keys = palloc(count * sizeof(Datum));
    int vanished = 0;

    for (int i = 0; i < count; i++)
        if (repairs[i].fix_count == 0)
            keys[vanished++] = Int64GetDatum(repairs[i].key);
    if (vanished > 0)
        forget_locks(follow, keys, vanished);
}

/* A repair for each of the first jobs, with one statement of each kind for all of them. */
static void
run_round(const Follow *follow, Agenda *agenda)
{
    Repair *repairs = palloc(agenda->count * sizeof(Repair));
    Repair **planned = palloc(agenda->count * sizeof(Repair *));
    int count = 0, planned_count = 0;

    for (int64 fixes = 0; count < agenda->count && fixes < FIXES_IN_A_ROUND; count++)
    {
        repairs[count] = next_repair(&agenda->jobs[count]);
        fixes += repairs[count].reach;
    }
    read_fixes(follow, repairs, count);
    for (int i = 0; i < count; i++)
        if (take_repair(&agenda->jobs[i], &repairs[i], follow->max_gap))
            planned[planned_count++] = &repairs[i];
    apply_repairs(follow, planned, planned_count);
    forget_vanished_ids(follow, repairs, count);
}

static void
drop_finished_jobs(Agenda *agenda)
{
    int kept = 0;

    for (int i = 0; i < agenda->count; i++)
        if (agenda->jobs[i].count > 0)
            agenda->jobs[kept++] = agenda->jobs[i];
    agenda->count = kept;
}

/*
 * Tables are locked before ids: who truncates one partition may wait for an id, whose holder must
 * then not come to wait for that partition.
 */
static void
work_off(const Follow *follow, Touches *touches)
{
    Agenda agenda = {touches,
                     .jobs = palloc(Min(touches->count, REPAIRS_IN_A_ROUND) * sizeof(Job))};
    MemoryContext round =
        AllocSetContextCreate(CurrentMemoryContext, "irwi round", ALLOCSET_DEFAULT_SIZES);

    find_all_inheritors(follow->fixes, AccessShareLock, NULL);
    check_units(follow);
    touches_sort(touches);
    lock_ids(follow, touches);
    for (add_jobs(&agenda); agenda.count > 0; add_jobs(&agenda))
    {
        MemoryContext caller = MemoryContextSwitchTo(round);

        run_round(follow, &agenda);
        drop_finished_jobs(&agenda);
        MemoryContextSwitchTo(caller);
        MemoryContextReset(round);
    }
}

/* Uses up this subtransaction's touches of a followed table, or of all if `fixes` is invalid. */
void
keep_up(Oid fixes, Oid schema)
{
    for (Touches *touches; (touches = touches_take(fixes)) != NULL;)
    {
        MemoryContext caller = MemoryContextSwitchTo(touches->context);
        const Follow *follow = follow_of(touches->fixes, schema);

        if (follow != NULL && touches->count > 0 && follow->id_type == touches->id_type)
            work_off(follow, touches);
        MemoryContextSwitchTo(caller);
        MemoryContextDelete(touches->context);
    }
}
