#include "similar/key.h"

#include "types/syntax.h"

#define KEY_FORMAT 1

/*
 * Only `count` spots are stored. The largest key stays under the 510 bytes from which
 * index_form_tuple tries to compress. It gives short keys a short header, so they are not aligned.
 */
typedef struct StoredKey
{
    uint8 format;
    uint8 count;
    uint8 unused[2];
    float4 radius;
    float4 end_radius;
    int32 spots[BALL_MAX_SPOTS][3]; /* in units of BALL_GRID */
} StoredKey;

static size_t
stored_size(int count)
{
    return offsetof(StoredKey, spots) + count * sizeof(int32[3]);
}

Datum
key_of_ball(const Ball *ball)
{
    size_t size = VARHDRSZ + stored_size(ball->count);
    bytea *key = palloc(size);
    StoredKey stored = {.format = KEY_FORMAT,
                        .count = ball->count,
                        .radius = ball->radius,
                        .end_radius = ball->end_radius};

    for (int i = 0; i < ball->count; i++)
    {
        stored.spots[i][0] = (int32) (ball->spots[i].x / BALL_GRID);
        stored.spots[i][1] = (int32) (ball->spots[i].y / BALL_GRID);
        stored.spots[i][2] = (int32) (ball->spots[i].z / BALL_GRID);
    }
    SET_VARSIZE(key, size);
    memcpy(VARDATA(key), &stored, size - VARHDRSZ);
    return PointerGetDatum(key);
}

static bool
is_whole(const StoredKey *stored, size_t size)
{
    return stored->count <= BALL_MAX_SPOTS && size == stored_size(stored->count) &&
           stored->radius >= 0 && stored->end_radius >= 0;
}

void
key_read(Datum key, Ball *ball)
{
    const bytea *bytes = DatumGetByteaPP(key);
    size_t size = VARSIZE_ANY_EXHDR(bytes);
    StoredKey stored = {.format = KEY_FORMAT};

    memcpy(&stored, VARDATA_ANY(bytes), Min(size, sizeof(stored)));
    check_format("irwi_mtree_ops", stored.format, KEY_FORMAT);
    if (!is_whole(&stored, size))
        ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
                errmsg("a key of an index with irwi_mtree_ops is damaged"),
                errhint("REINDEX the index."));

    ball->count = stored.count;
    ball->radius = stored.radius;
    ball->end_radius = stored.end_radius;
    for (int i = 0; i < stored.count; i++)
        ball->spots[i] = (Spot){stored.spots[i][0] * BALL_GRID, stored.spots[i][1] * BALL_GRID,
                                stored.spots[i][2] * BALL_GRID};
}
