/*
 * Finding a query's units with plain SELECTs, where reading the index directly would not give
 * what SELECT gives, as with foreign partitions or inheritance children.
 */
#ifndef IRWI_QUERY_SELECT_H
#define IRWI_QUERY_SELECT_H

#include "pattern/answer.h"
#include "query/names.h"
#include "query/target.h"
#include "types/step.h"

extern void search_by_select(const Target *target, Steps steps, const Answer *answer, Names *names);

#endif
