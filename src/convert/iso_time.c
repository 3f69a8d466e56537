#include "convert/iso_time.h"

#include <math.h>

#include "utils/datetime.h"
#include "utils/timestamp.h"

#define DIGITS "0123456789"
#define MAX_YEAR_DIGITS 6

typedef struct IsoTime
{
    struct pg_tm fields;
    int microseconds;
    int zone_sign; /* 1 east of Greenwich, or -1 */
    int zone_hours;
    int zone_minutes;
} IsoTime;

static bool
take_one_of(const char **at, const char *characters)
{
    bool is_there = **at != '\0' && strchr(characters, **at) != NULL;

    if (is_there)
        (*at)++;
    return is_there;
}

static bool
take_digits(const char **at, int count, int *value)
{
    *value = 0;
    for (int i = 0; i < count; i++, (*at)++)
    {
        if (**at < '0' || **at > '9')
            return false;
        *value = *value * 10 + (**at - '0');
    }
    return true;
}

static bool
take_date(const char **at, struct pg_tm *fields)
{
    size_t year_digits = strspn(*at, DIGITS);

    return year_digits >= 4 && year_digits <= MAX_YEAR_DIGITS &&
           take_digits(at, (int) year_digits, &fields->tm_year) && take_one_of(at, "-") &&
           take_digits(at, 2, &fields->tm_mon) && take_one_of(at, "-") &&
           take_digits(at, 2, &fields->tm_mday);
}

/* Rounded as timestamptz rounds it. */
static bool
take_fraction(const char **at, int *microseconds)
{
    size_t digits = strspn(*at, DIGITS);
    char number[32] = ".";

    memcpy(number + 1, *at, Min(digits, sizeof(number) - 2));
    *microseconds = (int) rint(strtod(number, NULL) * USECS_PER_SEC);
    *at += digits;
    return digits > 0;
}

static bool
take_clock(const char **at, IsoTime *time)
{
    if (!take_digits(at, 2, &time->fields.tm_hour) || !take_one_of(at, ":") ||
        !take_digits(at, 2, &time->fields.tm_min))
        return false;
    if (!take_one_of(at, ":"))
        return true;
    if (!take_digits(at, 2, &time->fields.tm_sec))
        return false;
    return !take_one_of(at, ".,") || take_fraction(at, &time->microseconds);
}

/* "Z", "+02", "+0200", "+02:00" or nothing. */
static bool
take_zone(const char **at, IsoTime *time)
{
    time->zone_sign = **at == '-' ? -1 : 1;
    if (take_one_of(at, "Zz") || !take_one_of(at, "+-"))
        return true;
    if (!take_digits(at, 2, &time->zone_hours))
        return false;
    if (take_one_of(at, ":") || strspn(*at, DIGITS) > 0)
        return take_digits(at, 2, &time->zone_minutes);
    return true;
}

/* Like timestamptz, this allows a leap second and 24:00. */
static bool
is_on_the_calendar(const IsoTime *time)
{
    const struct pg_tm *fields = &time->fields;
    bool is_midnight = fields->tm_min == 0 && fields->tm_sec == 0 && time->microseconds == 0;

    return fields->tm_mon >= 1 && fields->tm_mon <= MONTHS_PER_YEAR && fields->tm_mday >= 1 &&
           fields->tm_mday <= day_tab[isleap(fields->tm_year)][fields->tm_mon - 1] &&
           fields->tm_hour < HOURS_PER_DAY + is_midnight && fields->tm_min < MINS_PER_HOUR &&
           fields->tm_sec <= SECS_PER_MINUTE && time->zone_hours <= MAX_TZDISP_HOUR &&
           time->zone_minutes < MINS_PER_HOUR;
}

/*
 * False if the text has another form, and an error if no such time exists. A time without a zone
 * is UTC. A space may stand for the "T", as RFC 3339 allows.
 */
bool
parse_iso_time(const char *text, Eras eras, int64 *t)
{
    const char *at = text;
    IsoTime time = {0};

    if (!take_date(&at, &time.fields) || !take_one_of(&at, "Tt ") || !take_clock(&at, &time) ||
        !take_zone(&at, &time))
        return false;

    bool is_bc = eras == ERAS_ALLOWED && strcmp(at, " BC") == 0;
    bool has_year = time.fields.tm_year > 0;
    int seconds_west =
        -time.zone_sign * (time.zone_hours * SECS_PER_HOUR + time.zone_minutes * SECS_PER_MINUTE);

    if (*at != '\0' && !is_bc)
        return false;
    if (is_bc)
        time.fields.tm_year = 1 - time.fields.tm_year;
    if (!has_year || !is_on_the_calendar(&time) ||
        tm2timestamp(&time.fields, time.microseconds, &seconds_west, t) != 0)
        ereport(ERROR, errcode(ERRCODE_DATETIME_FIELD_OVERFLOW),
                errmsg("date/time field value out of range: \"%s\"", text));
    return true;
}
