/* Times in ISO 8601, as files have them. Unlike timestamptz's input, this asks no setting. */
#ifndef IRWI_CONVERT_ISO_TIME_H
#define IRWI_CONVERT_ISO_TIME_H

#include "compat.h"

#define ISO_TIME_EXAMPLE "ISO 8601, as in 2024-05-01T08:00:00Z"

typedef enum Eras
{
    ERAS_REFUSED,
    ERAS_ALLOWED /* a final " BC", as in the server's JSON */
} Eras;

extern bool parse_iso_time(const char *text, Eras eras, int64 *t);

#endif
