#include "follow/locks.h"

#include "catalog/pg_type_d.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"

#include "follow/sql.h"

#define KEYS_AT_ONCE 10000

static Sql
on_locks(Oid schema, Oid fixes)
{
    Sql sql = {.table = get_relname_relid("irwi_follow_locks", schema), .is_lookup = true};

    sql_add(&sql, OIDOID, ObjectIdGetDatum(fixes));
    return sql;
}

/*
 * A transaction updates a row once. Above READ COMMITTED, ON CONFLICT then raises a serialization
 * failure in each writer whose snapshot lacks that transaction.
 */
static void
lock_keys(const Follow *follow, Datum *keys, int count)
{
    Sql sql = on_locks(follow->schema, follow->fixes);

    sql.text = psprintf("INSERT INTO %s AS l"
                        " SELECT $1::oid, unnest($2::bigint[]), pg_current_xact_id()"
                        " ON CONFLICT (fixes, id) DO UPDATE SET writer = excluded.writer"
                        " WHERE l.writer <> excluded.writer",
                        table_name(sql.table));
    sql.uses_own_snapshot = true;
    sql_add_array(&sql, INT8OID, keys, NULL, count);
    sql_write(&sql);
}

/* The touches are sorted, so all statements lock in one order. */
void
lock_ids(const Follow *follow, const Touches *touches)
{
    Datum *keys = palloc(Min(touches->count, KEYS_AT_ONCE) * sizeof(Datum));
    int count = 0;

    for (int i = 0; i < touches->count; i++)
    {
        bool is_last = i + 1 == touches->count;

        if (is_last || touches->items[i].key != touches->items[i + 1].key)
            keys[count++] = Int64GetDatum(touches->items[i].key);
        if (is_last || count == KEYS_AT_ONCE)
        {
            lock_keys(follow, keys, count);
            count = 0;
        }
    }

    /* Whoever held a lock may have attached a partition, and waiting for a row reads no news. */
    AcceptInvalidationMessages();
}

/* For locked ids that have no fixes left. A deleted row makes others wait just the same. */
void
forget_locks(const Follow *follow, Datum *keys, int count)
{
    Sql sql = on_locks(follow->schema, follow->fixes);

    sql.text = psprintf("DELETE FROM %s WHERE fixes = $1::oid AND id = ANY ($2::bigint[])",
                        table_name(sql.table));
    sql_add_array(&sql, INT8OID, keys, NULL, count);
    sql_write(&sql);
}

/* For a table that nobody else can write now. */
void
forget_all_locks(Oid schema, Oid fixes)
{
    Sql sql = on_locks(schema, fixes);

    sql.text = psprintf("DELETE FROM %s WHERE fixes = $1::oid", table_name(sql.table));
    sql_write(&sql);
}
