/* Cutting entries into tiles: into slabs along one key, each slab along the next, and so on. */
#ifndef IRWI_BUILD_TILING_H
#define IRWI_BUILD_TILING_H

#include "build/method.h"

typedef enum TileKey
{
    BY_X,
    BY_Y,
    BY_T,
    BY_LABEL
} TileKey;

typedef struct Tiling
{
    int key_count;
    TileKey keys[4];

    /* If not 0, a tile is a subtree with this many children a node, and is tiled again. */
    int branching;

    /* If not 0, the keys are t, x and y, and grain_space_cuts says how finely each is cut. */
    double fineness;
} Tiling;

extern void tile_level(Level *level, const Tiling *tiling);

#endif
