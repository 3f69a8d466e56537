/* Lets tests stop a writer between any two of its WAL records. */
#ifndef IRWI_STORAGE_FAULT_H
#define IRWI_STORAGE_FAULT_H

extern void fault_register(void);
extern void fault_point(void);

#endif
