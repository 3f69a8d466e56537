/* The callbacks of the access method that live in this folder. */
#ifndef IRWI_AM_AM_H
#define IRWI_AM_AM_H

#include "compat.h"

#include "access/amapi.h"

extern IndexScanDesc scan_begin(Relation index, int key_count, int ordering_count);
extern void scan_restart(IndexScanDesc scan, ScanKey keys, int key_count, ScanKey orderings,
                         int ordering_count);
extern bool scan_next(IndexScanDesc scan, ScanDirection direction);
extern bool scan_can_return(Relation index, int column);
extern int64 scan_bitmap(IndexScanDesc scan, TIDBitmap *bitmap);
extern void scan_end(IndexScanDesc scan);

extern bool validate_class(Oid class);

#endif
