/* amvalidate: an operator class must have one role, and operators that fit it. */
#include "am/am.h"

#include "access/amvalidate.h"
#include "access/htup_details.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_type_d.h"
#include "utils/catcache.h"
#include "utils/regproc.h"
#include "utils/syscache.h"

#include "storage/columns.h"

/* Each role is named by its lowest strategy. */
static int
role_of_strategy(int strategy)
{
    if (strategy == STRATEGY_SEGMENT_DISTANCE || strategy == STRATEGY_SEGMENT_METERS)
        return STRATEGY_SEGMENT_OVERLAPS;
    return Min(strategy, STRATEGY_TRAJECTORY_OVERLAPS);
}

static bool
is_ordering(int strategy)
{
    return strategy == STRATEGY_SEGMENT_DISTANCE || strategy == STRATEGY_SEGMENT_METERS ||
           strategy == STRATEGY_TRAJECTORY_DISTANCE || strategy == STRATEGY_TRAJECTORY_METERS;
}

static bool
operator_fits(const FormData_pg_amop *member, int role)
{
    bool orders = is_ordering(member->amopstrategy);

    return role_of_strategy(member->amopstrategy) == role &&
           member->amoppurpose == (orders ? AMOP_ORDER : AMOP_SEARCH) &&
           check_amop_signature(member->amopopr, orders ? FLOAT8OID : BOOLOID, member->amoplefttype,
                                member->amoprighttype);
}

bool
validate_class(Oid class)
{
    HeapTuple tuple = SearchSysCache1(CLAOID, ObjectIdGetDatum(class));

    if (!HeapTupleIsValid(tuple))
        elog(ERROR, "cache lookup failed for operator class %u", class);

    Form_pg_opclass form = (Form_pg_opclass) GETSTRUCT(tuple);
    CatCList *members = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(form->opcfamily));
    bool valid = true, serves_input = false;
    int role = 0;

    for (int i = 0; i < members->n_members; i++)
    {
        Form_pg_amop member = (Form_pg_amop) GETSTRUCT(&members->members[i]->tuple);

        role = i == 0 ? role_of_strategy(member->amopstrategy) : role;
        serves_input |= member->amoplefttype == form->opcintype && member->amopstrategy == role;
        if (operator_fits(member, role))
            continue;
        ereport(INFO, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
                errmsg("operator %s does not fit irwi operator class \"%s\"",
                       format_operator(member->amopopr), NameStr(form->opcname)));
        valid = false;
    }
    if (!serves_input)
        ereport(INFO, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
                errmsg("irwi operator class \"%s\" has no operator for its own type",
                       NameStr(form->opcname)));
    ReleaseSysCacheList(members);
    ReleaseSysCache(tuple);
    return valid && serves_input;
}
