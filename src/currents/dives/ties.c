#include "currents/dives/ties.h"

#include "base/earth.h"

/* Seconds. The depth in a Slocum's PD0 is 8 s behind its own log. */
#define CLOCK_ALLOWANCE 10

/* The surface drift is taken from the fixes within so many seconds, if they span the second. */
#define DRIFT_WINDOW 120
#define SHORTEST_DRIFT 30

/* Seconds after the first row in which a position may still be put right, and the metres by which
 * two true fixes may scatter. */
#define SETTLING 300
#define FIX_SCATTER 30

/* Seconds for which an antenna may stay dry, while the head is under water already. */
#define SUBMERGING 60

/* A track with so many rows during a dive is filled in between its fixes. Its rows then count only
 * where the recording shows the vehicle within so many metres of the surface, and only if that
 * stayed up for so many seconds, which a fix takes. */
#define FILLED_ROWS 2
#define NEAR_SURFACE 15
#define SHORTEST_STAY 40

/* Such rows follow a straight line from one fix to the next. Its slope is taken over so many
 * seconds, and a row that is so many metres off it is no longer rounded, but lies past a fix. */
#define LINE_BASE 120
#define OFF_LINE 3

/* Metres. Where that line does not break, a dive that ends this deep still ends at the surface. */
#define ALMOST_UP 4

/* From `first` up to but without `end`. */
struct row_range {
    size_t first, end;
};

static struct row_range rows_between(const struct tie_rules *rules, double from, double to)
{
    size_t first = rules->reader->count_before(rules->track, from);
    size_t end = rules->reader->count_before(rules->track, to);
    return (struct row_range){first, GREATER(first, end)};
}

static struct row_range all_rows(const struct tie_rules *rules)
{
    return rows_between(rules, -(double)INFINITY, (double)INFINITY);
}

static struct timed_position row_at(const struct tie_rules *rules, size_t index)
{
    return rules->reader->at(rules->track, index);
}

static bool is_filled_in(const struct tie_rules *rules, struct dive_end start, struct dive_end end)
{
    double margin = fmin(SUBMERGING, (end.seconds - start.seconds) / 4);
    struct row_range rows = rows_between(rules, start.seconds + margin, end.seconds - margin);
    return !rules->measured_throughout && rows.end - rows.first >= FILLED_ROWS;
}

bool ties_have_row_near(const struct tie_rules *rules, double seconds)
{
    struct row_range rows =
        rows_between(rules, seconds - CLOCK_ALLOWANCE, seconds + CLOCK_ALLOWANCE);
    return rows.first < rows.end;
}

static horizontal_sum metres_between(struct timed_position from, struct timed_position to)
{
    struct displacement moved =
        earth_displacement(from.latitude, from.longitude, to.latitude, to.longitude);
    return __builtin_complex(moved.east, moved.north);
}

static horizontal_sum velocity_between(struct timed_position from, struct timed_position to)
{
    return metres_between(from, to) / (to.seconds - from.seconds);
}

/* From the row before, which must exist. */
static bool jumps_to(const struct tie_rules *rules, size_t index)
{
    struct timed_position before = row_at(rules, index - 1);
    struct timed_position after = row_at(rules, index);
    return cabs(metres_between(before, after)) >
           FIX_SCATTER + rules->top_speed * (after.seconds - before.seconds);
}

/* A stale or dead-reckoned position lasts until the first true fix, and then jumps. */
static size_t skip_unsettled(const struct tie_rules *rules, struct row_range rows)
{
    size_t settled = rows.first;
    double limit = rows.first < rows.end ? row_at(rules, rows.first).seconds + SETTLING : 0;
    for (size_t i = rows.first + 1; i < rows.end && row_at(rules, i).seconds < limit; i++)
        if (jumps_to(rules, i))
            settled = i;
    return settled;
}

static bool is_start(struct dive_end end)
{
    return end.beyond < end.seconds;
}

/* Of a stay's rows in a track that is filled in, leaves out those between the dive and its nearest
 * fix. Where the line breaks, the later row is the fix; that holds also for a stale position, whose
 * line stands still. If it does not break, only the recording can show that the vehicle was up. */
static struct row_range skip_filled(const struct tie_rules *rules, struct row_range rows,
                                    struct dive_end end)
{
    bool backward = is_start(end);
    struct row_range base = rows_between(rules, end.seconds - LINE_BASE, end.seconds + LINE_BASE);
    struct timed_position near = row_at(rules, backward ? rows.end - 1 : rows.first);
    struct timed_position down = row_at(rules, backward ? LESSER(base.end, all_rows(rules).end - 1)
                                                        : base.first - (base.first > 0));
    horizontal_sum slope = velocity_between(down, near);
    for (size_t passed = 1; passed < rows.end - rows.first; passed++) {
        size_t index = backward ? rows.end - 1 - passed : rows.first + passed;
        struct timed_position row = row_at(rules, index);
        double seconds = row.seconds - near.seconds;
        if (fabs(seconds) > SETTLING)
            break;
        if (cabs(metres_between(near, row) - slope * seconds) > OFF_LINE)
            return backward ? (struct row_range){rows.first, index + 2}
                            : (struct row_range){index, rows.end};
    }
    return end.depth <= ALMOST_UP && squared_size(slope) > 0 ? rows : (struct row_range){0};
}

/* The true fixes of the stay at the surface that adjoins that end. */
static struct row_range fixes_beside(const struct tie_rules *rules, struct dive_end end,
                                     bool filled_in)
{
    double allowance = filled_in ? 0 : CLOCK_ALLOWANCE;
    struct row_range rows = rows_between(rules, fmin(end.seconds, end.beyond) - allowance,
                                         fmax(end.seconds, end.beyond) + allowance);
    if (filled_in && rows.first < rows.end)
        rows = end.depth < NEAR_SURFACE ? skip_filled(rules, rows, end) : (struct row_range){0};
    rows.first = skip_unsettled(rules, rows);
    return rows;
}

bool ties_find_fix(const struct tie_rules *rules, struct dive_end start, struct dive_end end)
{
    bool filled_in = is_filled_in(rules, start, end);
    struct row_range rows = fixes_beside(rules, end, filled_in);
    /* A ship's log may cover no more than the cast itself. */
    if (rules->measured_throughout && (rows.end == 0 || rows.first == all_rows(rules).end))
        return true;
    return rows.first < rows.end && (!filled_in || end.beyond - end.seconds >= SHORTEST_STAY);
}

/* The slope of the least-squares line through those of the rows that are near the fix. */
static horizontal_sum drift_at(const struct tie_rules *rules, struct timed_position fix,
                               struct row_range rows)
{
    struct row_range near =
        rows_between(rules, fix.seconds - DRIFT_WINDOW, fix.seconds + DRIFT_WINDOW);
    size_t first = GREATER(near.first, rows.first);
    size_t end = LESSER(near.end, rows.end);
    if (first >= end ||
        row_at(rules, end - 1).seconds - row_at(rules, first).seconds < SHORTEST_DRIFT)
        return 0;
    double count = (double)(end - first);
    double times = 0;
    double squares = 0;
    horizontal_sum places = 0;
    horizontal_sum products = 0;
    for (size_t i = first; i < end; i++) {
        struct timed_position row = row_at(rules, i);
        double time = row.seconds - fix.seconds;
        horizontal_sum place = metres_between(fix, row);
        times += time;
        squares += time * time;
        places += place;
        products += time * place;
    }
    return (products - times * places / count) / (squares - times * times / count);
}

static struct tie carry(struct timed_position fix, horizontal_sum velocity, double seconds)
{
    horizontal_sum moved = velocity * (seconds - fix.seconds);
    struct displacement degree = earth_degree(fix.latitude);
    return (struct tie){fix.latitude + cimag(moved) / degree.north,
                        fix.longitude + creal(moved) / degree.east, fabs(seconds - fix.seconds)};
}

static const struct tie no_tie = {NAN, NAN, NAN};

/* By the first or the last of the rows. */
static struct tie tie_by_drift(const struct tie_rules *rules, struct row_range rows, bool by_last,
                               double seconds)
{
    if (rows.first == rows.end)
        return no_tie;
    struct timed_position fix = row_at(rules, by_last ? rows.end - 1 : rows.first);
    return carry(fix, drift_at(rules, fix, rows), seconds);
}

static struct tie tie_on_measured_track(const struct tie_rules *rules, double seconds)
{
    struct row_range all = all_rows(rules);
    size_t next = rules->reader->count_before(rules->track, seconds);
    if (next == all.first || next == all.end)
        return tie_by_drift(rules, all, next == all.end, seconds);
    struct timed_position before = row_at(rules, next - 1);
    struct timed_position after = row_at(rules, next);
    bool before_is_nearer = seconds - before.seconds < after.seconds - seconds;
    return carry(before_is_nearer ? before : after, velocity_between(before, after), seconds);
}

/* Whether a fix repeats the last row before its stay. Two rows alone were typed in, and may well be
 * the same. */
static bool is_frozen(const struct tie_rules *rules, struct timed_position fix, struct dive_end end)
{
    size_t earlier =
        rules->reader->count_before(rules->track, fmin(end.seconds, end.beyond) - CLOCK_ALLOWANCE);
    if (earlier == 0 || all_rows(rules).end <= 2)
        return false;
    struct timed_position last = row_at(rules, earlier - 1);
    return fix.seconds - last.seconds > SETTLING && metres_between(last, fix) == 0;
}

static struct tie tie_at_surface(const struct tie_rules *rules, struct dive_end end, bool filled_in)
{
    struct row_range rows = fixes_beside(rules, end, filled_in);
    struct tie tie = tie_by_drift(rules, rows, is_start(end), end.seconds);
    /* A line shows its break late, so the fix is taken to lie midway to there. */
    if (filled_in)
        tie.uncovered /= 2;
    if (rows.first == rows.end)
        return tie;
    size_t fix = is_start(end) ? rows.end - 1 : rows.first;
    /* No later row of the stay tells whether it is the first true fix, or a wild one. */
    bool unconfirmed = fix + 1 == rows.end && fix > 0 && jumps_to(rules, fix);
    tie.is_doubtful = unconfirmed || is_frozen(rules, row_at(rules, fix), end);
    return tie;
}

struct dive_ties ties_make(const struct tie_rules *rules, struct dive_end start,
                           struct dive_end end)
{
    if (rules->measured_throughout)
        return (struct dive_ties){tie_on_measured_track(rules, start.seconds),
                                  tie_on_measured_track(rules, end.seconds)};
    bool filled_in = is_filled_in(rules, start, end);
    return (struct dive_ties){tie_at_surface(rules, start, filled_in),
                              tie_at_surface(rules, end, filled_in)};
}

horizontal_sum ties_displacement(struct dive_ties ties)
{
    return metres_between((struct timed_position){0, ties.start.latitude, ties.start.longitude},
                          (struct timed_position){0, ties.end.latitude, ties.end.longitude});
}
