#include "publish/dive_rows.h"

#include "publish/screening.h"

#include <stdlib.h>

struct dive_spooler {
    const struct publish_plan *plan;
    struct spool *spool;
    struct statistics *statistics;
    struct buffer row;
    int64_t last; /* the end of the last dive that was taken, or NO_TIME */
};

/* Of two that start together, the shorter comes from a copy that was cut short. */
static int compare_dives(const void *first, const void *second)
{
    const struct dive *a = *(const struct dive *const *)first;
    const struct dive *b = *(const struct dive *const *)second;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    if (a->end != b->end)
        return a->end > b->end ? -1 : 1;
    return (a > b) - (a < b);
}

/* At the row's levels, or else the one value of the whole dive. Like a mean, it has errors and
 * counts. */
static void read_dive(const struct publish_plan *plan, const struct dive *dive, struct row *row,
                      size_t column)
{
    const struct row_format format = {plan->format.profiles, plan->format.columns, .means = true};
    const struct variable_row *holds = plan->sources[column].binding.row;
    const struct variable_row *from = variable_of_dives(holds);
    const struct column to = row_column(&format, row, column);
    for (size_t i = 0; i < column_length(&format, column, row->levels); i++) {
        const struct column one =
            to.is_series ? to : (struct column){.values = to.values + i, .grades = to.grades + i};
        struct dive_node node = {.uncertainty = dive->uncertainty, .flag = dive->flag};
        const void *holder = dive;
        if (column < format.profiles) {
            node = dives_node(&plan->layout.currents.dives, dive, row->first + i);
            holder = &node;
        }
        column_set(&to, i, variable_number(from->type, (const uint8_t *)holder + from->member, 0));
        screen_values(plan, column, holds->published.tested ? &node.flag : NULL, &one, 1);
        to.errors[i] = has_value(to.grades[i]) ? node.uncertainty : NAN;
        to.counts[i] = has_value(to.grades[i]) ? node.cells : 0;
        row->any_good |= has_value(to.grades[i]) && holds->published.is_current;
        row->any_failed |= to.grades[i] == GRADE_FAIL;
    }
}

/* OMISSIONS for one that is published. */
static enum omission judge_dive(const struct dive_spooler *spooler, const struct row *row)
{
    const struct publish_plan *plan = spooler->plan;
    if ((plan->start != NO_TIME && row->end < plan->start) ||
        (plan->end != NO_TIME && row->start > plan->end))
        return OMITTED_OUT_OF_WATER;
    if (row->start <= spooler->last)
        return OMITTED_OVERLAP;
    return isnan(row->latitude) ? OMITTED_NO_POSITION : OMISSIONS;
}

static bool take_dive(struct dive_spooler *spooler, const struct dive *dive, struct error *error)
{
    const struct publish_plan *plan = spooler->plan;
    const struct row_format format = plan_spooled_format(plan);
    struct statistics *statistics = spooler->statistics;
    uint32_t end = (uint32_t)LESSER(dive->node_count, plan->grid.deepest + 1);
    const struct row head = {.start = llround(dive->start * TICKS_PER_SECOND),
                             .end = llround(dive->end * TICKS_PER_SECOND),
                             .number = dive - dives_at(&plan->layout.currents.dives, 0),
                             .latitude = dive->latitude,
                             .longitude = dive->longitude,
                             .first = plan->grid.shallowest,
                             .levels = end - LESSER(end, plan->grid.shallowest)};
    enum omission omission = judge_dive(spooler, &head);
    if (omission != OMISSIONS) {
        statistics_note_omission(statistics, omission, (uint64_t)head.number);
        return true;
    }
    spooler->row.length = 0;
    struct row *row = row_add(&spooler->row, &format, &head);
    if (!row)
        return FAIL_MEMORY(error);
    for (size_t column = 0; column < format.columns; column++)
        read_dive(plan, dive, row, column);
    spooler->last = row->end;
    statistics->used++;
    statistics->any_good |= row->any_good;
    statistics->any_failed |= row->any_failed;
    statistics->longest_dive = GREATER(statistics->longest_dive, row->end - row->start);
    /* A mean current counts, even without a profile. */
    if (row->any_good)
        span_include(&statistics->good_time, row_time(row));
    statistics_note_row(statistics, plan, row);
    return spool_put(spooler->spool, row, error) && spool_flush(spooler->spool, error);
}

/* The order of time is not that of the recording if its clock runs back. */
bool spool_dives(const struct publish_plan *plan, struct spool *spool,
                 struct statistics *statistics, struct error *error)
{
    struct dive_spooler spooler = {plan, spool, statistics, .last = NO_TIME};
    const struct dives *dives = &plan->layout.currents.dives;
    size_t count = statistics->found = dives_count(dives);
    const struct dive **order = calloc(count, sizeof(const struct dive *));
    if (!order)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        order[i] = dives_at(dives, i);
    qsort(order, count, sizeof(const struct dive *), compare_dives);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = take_dive(&spooler, order[i], error);
    free(order);
    buffer_free(&spooler.row);
    return ok;
}
