#include "plan/barrier.h"

#include "catalog/pg_operator.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "types/step.h"

/* Expressions are also simplified outside any query. */
static bool
has_barrier(const PlannerInfo *root)
{
    const List *tables = root != NULL && root->parse != NULL ? root->parse->rtable : NIL;

    for (int i = 0; i < list_length(tables); i++)
    {
        const RangeTblEntry *table = list_nth(tables, i);

        if (table->securityQuals != NIL || table->security_barrier)
            return true;
    }
    return false;
}

/* Now, so that the error does not wait for a row to get as far as the condition. */
static void
check_constant(const Node *steps, bool is_array)
{
    const Const *constant = (const Const *) steps;

    if (!IsA(steps, Const) || constant->constisnull)
        return;
    if (is_array)
        steps_of_array(constant->constvalue);
    else
        steps_of_step(constant->constvalue);
}

static Oid
twin_in(Oid schema, Oid trajectory_type, bool is_array)
{
    const char *name = is_array ? "irwi_leakproof_steps" : "irwi_leakproof_step";
    oidvector *types = buildoidvector((Oid[]){trajectory_type, INTERNALOID}, 2);

    return GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
                           PointerGetDatum(types), ObjectIdGetDatum(schema));
}

/* NULL if the call must stay as it is. */
Expr *
leakproof_form(const PlannerInfo *root, const FuncExpr *call)
{
    Node *trajectory = linitial(call->args), *steps = lsecond(call->args);
    Oid *types;
    int count;

    if (!has_barrier(root) || contain_vars_of_level(steps, 0))
        return NULL;
    get_func_signature(call->funcid, &types, &count);

    Oid schema = get_func_namespace(call->funcid);
    bool is_array = type_is_array(types[1]);
    Oid twin = twin_in(schema, types[0], is_array);
    Oid matches = GetSysCacheOid4(OPERNAMENSP, Anum_pg_operator_oid, CStringGetDatum("@@"),
                                  ObjectIdGetDatum(types[0]), ObjectIdGetDatum(types[1]),
                                  ObjectIdGetDatum(schema));

    if (!OidIsValid(twin) || !OidIsValid(matches))
        return NULL;
    check_constant(steps, is_array);

    Expr *condition = make_opclause(matches, BOOLOID, false, (Expr *) trajectory, (Expr *) steps,
                                    InvalidOid, InvalidOid);

    castNode(OpExpr, condition)->opfuncid = twin;
    return condition;
}
