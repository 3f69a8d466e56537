/*
 * ASan sees no bounds inside PostgreSQL's memory contexts. So the linker sends irwi's calls of
 * palloc and its relatives here, and during a case they get blocks of their own from malloc.
 */
#ifndef IRWI_TEST_ALLOCATE_H
#define IRWI_TEST_ALLOCATE_H

extern void allocations_begin(void);
extern void allocations_end(void);

#endif
