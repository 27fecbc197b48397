#include "ocean/igrf.h"

#include "base/calendar.h"
#include "ocean/igrf_coefficients.h"

#include <math.h>

/* Kilometres. */
#define EQUATORIAL_RADIUS 6378.137
#define REFERENCE_RADIUS 6371.2
#define ECCENTRICITY_SQUARED 0.00669437999

static int64_t new_year(int year)
{
    return calendar_to_ticks(&(struct civil_time){.year = year, .month = 1, .day = 1});
}

bool igrf_covers(int64_t time)
{
    return time >= new_year(IGRF_FIRST_YEAR) && time <= new_year(IGRF_LAST_YEAR);
}

/* A time between two sets of coefficients. */
struct epoch {
    int before;
    double share; /* of the way to the next */
};

static struct epoch epoch_of(int64_t time)
{
    int year = LESSER(calendar_from_ticks(time).year, IGRF_LAST_YEAR - 1);
    int before = (year - IGRF_FIRST_YEAR) / IGRF_YEARS_PER_EPOCH;
    int64_t start = new_year(IGRF_FIRST_YEAR + before * IGRF_YEARS_PER_EPOCH);
    int64_t end = new_year(IGRF_FIRST_YEAR + (before + 1) * IGRF_YEARS_PER_EPOCH);
    return (struct epoch){before, (double)(time - start) / (double)(end - start)};
}

static double coefficient(int term, struct epoch epoch)
{
    const double *pair = &igrf_coefficients[term][epoch.before];
    return pair[0] + epoch.share * (pair[1] - pair[0]);
}

/* A place as seen from the earth's centre. */
struct geocentric {
    double sine, cosine; /* of the colatitude */
    double longitude;    /* radians */
    double nearness;     /* the reference radius over its own */
};

/* An associated Legendre function, and its derivative by the colatitude. */
struct legendre {
    double value, slope;
};

static struct legendre raise_order(struct legendre last, int order, const struct geocentric *at)
{
    double k = order == 1 ? 1 : sqrt(1 - 0.5 / order);
    return (struct legendre){k * at->sine * last.value,
                             k * (at->sine * last.slope + at->cosine * last.value)};
}

static struct legendre raise_degree(const struct legendre last[2], int n, int m,
                                    const struct geocentric *at)
{
    double a = sqrt(n * n - m * m);
    double b = sqrt((n - 1) * (n - 1) - m * m);
    return (struct legendre){
        ((2 * n - 1) * at->cosine * last[0].value - b * last[1].value) / a,
        ((2 * n - 1) * (at->cosine * last[0].slope - at->sine * last[0].value) -
         b * last[1].slope) /
            a};
}

struct field {
    double north, east, down;
};

static struct field sum_harmonics(const struct geocentric *at, struct epoch epoch)
{
    struct field field = {0};
    struct legendre sectoral = {1, 0};
    double first_weight = at->nearness * at->nearness;
    for (int m = 0; m <= IGRF_DEGREE; m++) {
        double cosine = cos(m * at->longitude);
        double sine = sin(m * at->longitude);
        if (m > 0)
            sectoral = raise_order(sectoral, m, at);
        struct legendre last[2] = {sectoral};
        double weight = first_weight;
        for (int n = m; n <= IGRF_DEGREE; n++) {
            /* Degree 0 has no term. */
            int term = n * n - 1 + GREATER(2 * m - 1, 0);
            double g = n > 0 ? coefficient(term, epoch) : 0;
            double h = m > 0 ? coefficient(term + 1, epoch) : 0;
            field.north += weight * (g * cosine + h * sine) * last[0].slope;
            field.east += weight * m * (g * sine - h * cosine) * last[0].value / at->sine;
            field.down -= weight * (n + 1) * (g * cosine + h * sine) * last[0].value;
            struct legendre next = raise_degree(last, n + 1, m, at);
            last[1] = last[0];
            last[0] = next;
            weight *= at->nearness;
        }
        first_weight *= at->nearness;
    }
    return field;
}

double igrf_declination(double latitude, double longitude, int64_t time)
{
    if (!igrf_covers(time) || !(fabs(latitude) < 90))
        return NAN;
    double phi = latitude * M_PI / 180;
    double normal = EQUATORIAL_RADIUS / sqrt(1 - ECCENTRICITY_SQUARED * sin(phi) * sin(phi));
    double from_axis = normal * cos(phi);
    double from_equator = normal * (1 - ECCENTRICITY_SQUARED) * sin(phi);
    double radius = hypot(from_axis, from_equator);
    const struct geocentric at = {from_axis / radius, from_equator / radius, longitude * M_PI / 180,
                                  REFERENCE_RADIUS / radius};
    struct field field = sum_harmonics(&at, epoch_of(time));
    /* The local vertical misses the earth's centre by this angle. */
    double lean = phi - atan2(from_equator, from_axis);
    return atan2(field.east, field.north * cos(lean) + field.down * sin(lean)) * 180 / M_PI;
}
