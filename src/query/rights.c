#include "query/rights.h"

#include "access/sysattr.h"
#include "catalog/objectaddress.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"

#include "query/catalog.h"

static void
deny(Oid table, AclResult result)
{
    aclcheck_error(result, get_relkind_objtype(get_rel_relkind(table)), get_rel_name(table));
}

/* What can be checked before waiting for a lock, so that strangers cannot queue for one. */
void
check_table_rights(Oid table, Purpose purpose)
{
    if (purpose == TO_MAINTAIN && !owns_relation(table))
        deny(table, ACLCHECK_NOT_OWNER);
    if (purpose != TO_MAINTAIN &&
        pg_class_aclcheck(table, GetUserId(), ACL_SELECT) != ACLCHECK_OK &&
        pg_attribute_aclcheck_all(table, GetUserId(), ACL_SELECT, ACLMASK_ANY) != ACLCHECK_OK)
        deny(table, ACLCHECK_NO_PRIV);
}

static bool
may_read_column(Oid table, AttrNumber column)
{
    if (column == InvalidAttrNumber)
        return pg_attribute_aclcheck_all(table, GetUserId(), ACL_SELECT, ACLMASK_ALL) ==
               ACLCHECK_OK;
    return pg_attribute_aclcheck(table, column, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
}

static void
check_columns(Relation table, Relation index)
{
    Oid oid = RelationGetRelid(table);
    Bitmapset *columns = NULL;

    if (pg_class_aclcheck(oid, GetUserId(), ACL_SELECT) == ACLCHECK_OK)
        return;
    pull_varattnos((Node *) index_column_expressions(index, table), 1, &columns);
    pull_varattnos(index_predicate(index), 1, &columns);
    for (int member = -1; (member = bms_next_member(columns, member)) >= 0;)
        if (!may_read_column(oid, (AttrNumber) (member + FirstLowInvalidHeapAttributeNumber)))
            deny(oid, ACLCHECK_NO_PRIV);
}

static void
check_all_rows(Relation table)
{
    if (check_enable_rls(RelationGetRelid(table), InvalidOid, true) == RLS_ENABLED)
        ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
                errmsg("permission denied to inspect an index of table \"%s\"",
                       RelationGetRelationName(table)),
                errdetail("Row-level security applies to you, and an index describes all rows."));
}

void
check_index_rights(Relation table, Relation index, Purpose purpose)
{
    if (purpose != TO_MAINTAIN)
        check_columns(table, index);
    if (purpose == TO_INSPECT)
        check_all_rows(table);
}

/* Until the level of settings that it belongs to ends. */
void
set_for_now(const char *name, const char *value)
{
    set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
}

/* Returns a new level of settings, for AtEOXact_GUC. */
int
fix_search_path(void)
{
    int level = NewGUCNestLevel();

    set_for_now("search_path", "pg_catalog, pg_temp");
    return level;
}

/*
 * Must come before BuildIndexInfo, RelationGetIndexExpressions and RelationGetIndexPredicate, which
 * fold constants and so run the owner's functions. After an error, the abort undoes it.
 */
Caller
become_owner(Relation table)
{
    Caller caller;

    GetUserIdAndSecContext(&caller.user, &caller.security);
    SetUserIdAndSecContext(table->rd_rel->relowner,
                           caller.security | SECURITY_RESTRICTED_OPERATION);
    caller.settings = fix_search_path();
    return caller;
}

/* Also takes back whatever settings the owner's functions have changed. */
void
become_caller(Caller caller)
{
    AtEOXact_GUC(false, caller.settings);
    SetUserIdAndSecContext(caller.user, caller.security);
}
