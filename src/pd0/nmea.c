#include "pd0/nmea.h"

#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>

#define KNOT (1852.0 / 3600)
#define LONGEST_SENTENCE 160
#define MOST_FIELDS 16

/* A GGA message, however it was spelt. The angles are unsigned degrees. */
struct gga {
    double latitude, longitude;
    char north_south, east_west;
    double quality;
    double clock; /* hhmmss.ss */
};

static void set_position(struct pd0_fix *fix, const struct gga *gga)
{
    /* 0 is no fix; 6 to 8 are dead reckoning, typed in and simulated. 9 is a corrected fix. */
    bool measured = (gga->quality >= 1 && gga->quality <= 5) || gga->quality == 9;
    if (!measured || !(gga->latitude >= 0 && gga->latitude <= 90) ||
        !(gga->longitude >= 0 && gga->longitude <= 180) || gga->latitude + gga->longitude == 0 ||
        (gga->north_south != 'N' && gga->north_south != 'S') ||
        (gga->east_west != 'E' && gga->east_west != 'W'))
        return;
    fix->latitude = gga->north_south == 'S' ? -gga->latitude : gga->latitude;
    fix->longitude = gga->east_west == 'W' ? -gga->longitude : gga->longitude;
    if (gga->clock >= 0 && gga->clock < 240000)
        fix->utc = (float)(floor(gga->clock / 10000) * 3600 +
                           fmod(floor(gga->clock / 100), 100) * 60 + fmod(gga->clock, 100));
}

/* Of a VTG message: not valid, estimated, typed in or simulated. Older ones have no mode. */
static bool is_unmeasured(char mode)
{
    return mode != '\0' && strchr("NEMS", mode);
}

void nmea_set_velocity(struct pd0_fix *fix, double speed, double course)
{
    if (speed >= 0 && speed < 100 && course >= 0 && course <= 360) {
        fix->east = (float)(speed * sin(course * M_PI / 180));
        fix->north = (float)(speed * cos(course * M_PI / 180));
    }
}

/* Any talker will do: $GPGGA, $GNGGA, $INGGA. */
static bool is_named(const void *message, const char *name)
{
    return *(const char *)message == '$' && memcmp((const char *)message + 3, name, 3) == 0;
}

bool nmea_is_other(const uint8_t *message, size_t size)
{
    return size >= 6 && message[0] == '$' && !is_named(message, "GGA") && !is_named(message, "VTG");
}

static double number(const char *field)
{
    double value;
    return text_to_number(field, &value) ? value : NAN;
}

/* From degrees and minutes, dddmm.mmmm. */
static double degrees(const char *field)
{
    double whole = floor(number(field) / 100);
    double minutes = number(field) - 100 * whole;
    return minutes < 60 ? whole + minutes / 60 : NAN;
}

/* Cuts off the checksum, and is false if that is wrong. */
static bool check(char *sentence)
{
    char *star = strchr(sentence, '*');
    if (!star)
        return true;
    unsigned long sum = 0;
    for (const char *at = sentence + 1; at < star; at++)
        sum ^= (uint8_t)*at;
    *star = '\0';
    return isxdigit((uint8_t)star[1]) && strtoul(star + 1, NULL, 16) == sum;
}

struct sentence {
    char text[LONGEST_SENTENCE + 2];
    const char *fields[MOST_FIELDS]; /* "" past the last */
};

static bool split(const uint8_t *text, size_t size, struct sentence *sentence)
{
    char *rest = sentence->text;
    size = LESSER(size, LONGEST_SENTENCE + 1);
    memset(rest, 0, sizeof sentence->text);
    memcpy(rest, text, size);
    rest[strcspn(rest, "\r\n")] = '\0';
    if (rest[0] != '$' || strlen(rest) > LONGEST_SENTENCE || !check(rest))
        return false;
    for (size_t i = 0; i < MOST_FIELDS; i++)
        sentence->fields[i] = rest ? strsep(&rest, ",") : "";
    return true;
}

double nmea_sentence_heading(const uint8_t *text, size_t size)
{
    struct sentence sentence;
    /* The unit shows that the heading was not cut short. */
    bool valid = size >= 6 && is_named(text, "HDT") && split(text, size, &sentence) &&
                 sentence.fields[2][0] == 'T';
    return valid ? number(sentence.fields[1]) : NAN;
}

double nmea_packed_heading(const uint8_t *message, size_t size, size_t name_size)
{
    bool valid = size >= name_size + 9 && is_named(message, "HDT") && message[name_size + 8] == 'T';
    return valid ? le_to_double(message + name_size) : NAN;
}

void nmea_read_sentence(const uint8_t *text, size_t size, struct pd0_fix *fix)
{
    struct sentence sentence;
    if (!split(text, size, &sentence))
        return;
    const char *const *fields = sentence.fields;
    if (is_named(sentence.text, "GGA"))
        set_position(fix, &(struct gga){degrees(fields[2]), degrees(fields[4]), fields[3][0],
                                        fields[5][0], number(fields[6]), number(fields[1])});
    /* The unit shows that the speed was not cut short. A receiver at rest gives no course. */
    else if (is_named(sentence.text, "VTG") && fields[6][0] == 'N' && !is_unmeasured(fields[9][0]))
        nmea_set_velocity(fix, number(fields[5]) * KNOT,
                          number(fields[5]) == 0 ? 0 : number(fields[1]));
}

void nmea_read_packed(const uint8_t *message, size_t size, size_t name_size, struct pd0_fix *fix)
{
    if (size < name_size + 21)
        return;
    const uint8_t *body = message + name_size;
    char clock[11] = "";
    memcpy(clock, body, sizeof clock - 1);
    if (is_named(message, "GGA") && size >= name_size + 29)
        set_position(fix, &(struct gga){le_to_double(body + 10), le_to_double(body + 19),
                                        (char)body[18], (char)body[27], body[28], number(clock)});
    else if (is_named(message, "VTG") && body[4] == 'T' && body[14] == 'N' &&
             !is_unmeasured((char)body[20]))
        nmea_set_velocity(fix, le_to_float(body + 10) * KNOT, le_to_float(body));
}
