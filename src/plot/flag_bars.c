#include "plot/flag_bars.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A test that spoils a smaller share of the ensembles is part of any sound recording. */
#define NOTABLE_SHARE 0.02

/* What has been read of one span of rows. */
struct reading {
    struct pixel_columns *places;
    double *masks, *flags;
};

static unsigned bits_of(double value)
{
    return fabs(value) <= UINT16_MAX ? (uint16_t)(int)value : 0;
}

static void list_bits(struct bar_set *set, const struct variable *variable)
{
    const struct attribute *masks =
        variable ? attributes_find(&variable->attributes, "flag_masks") : NULL;
    const char *names = variable ? attributes_text(&variable->attributes, "flag_meanings") : NULL;
    if (!masks || masks->text || !names)
        return;
    set->variable = variable;
    for (size_t i = 0; i < LESSER(masks->count, MASK_BITS) && *names; i++) {
        struct flag_bar *bar = &set->list[set->count++];
        size_t length = strcspn(names, " ");
        snprintf(bar->name, sizeof bar->name, "%.*s", (int)length, names);
        bar->mask = bits_of(masks->numbers[i]);
        names += length + strspn(names + length, " ");
    }
}

void flag_bar_mark(struct flag_bar *bar, struct pixel_columns place)
{
    bar->marked++;
    for (int column = place.first; column < place.end; column++)
        bar->columns[column] = true;
}

static void mark(struct bar_set *set, unsigned bits, struct pixel_columns place)
{
    for (struct flag_bar *bar = set->list; bits && bar < set->list + set->count; bar++)
        if (bits & bar->mask && place.first < place.end)
            flag_bar_mark(bar, place);
}

/* The tests that fired for every cell of an ensemble that has a value. */
static unsigned common_bits(const double *masks, const double *flags, size_t cells)
{
    unsigned common = ~0U;
    for (size_t cell = 0; cell < cells; cell++)
        if (flags[cell] < QC_MISSING)
            common &= bits_of(masks[cell]);
    return common == ~0U ? 0 : common;
}

static void gather_span(struct flag_bars *bars, struct cf_file *file, struct row_span span,
                        const struct variable *flags, const struct reading *reading)
{
    cf_file_read(file, bars->checks.variable, span, reading->masks);
    for (size_t i = 0; i < span.count; i++)
        mark(&bars->checks, bits_of(reading->masks[i]), reading->places[i]);
    if (!bars->tests.variable)
        return;
    size_t cells = schema_cells(&file->schema, flags);
    cf_file_read(file, bars->tests.variable, span, reading->masks);
    cf_file_read(file, flags, span, reading->flags);
    for (size_t i = 0; i < span.count; i++)
        mark(&bars->tests,
             common_bits(reading->masks + i * cells, reading->flags + i * cells, cells),
             reading->places[i]);
}

static void keep_notable(struct bar_set *set, double ensembles, unsigned but)
{
    size_t kept = 0;
    for (size_t i = 0; i < set->count; i++)
        if ((double)set->list[i].marked > ensembles && set->list[i].mask != but)
            memmove(&set->list[kept++], &set->list[i], sizeof *set->list);
    set->count = kept;
}

const struct flag_bar *flag_bars_find(const struct bar_set *set, const char *name)
{
    for (size_t i = 0; i < set->count; i++)
        if (strcmp(set->list[i].name, name) == 0)
            return &set->list[i];
    return NULL;
}

bool flag_bars_gather(struct flag_bars *bars, struct cf_file *file, const struct timeline *timeline,
                      struct error *error)
{
    const struct variable *flags = cf_file_cells(file, cf_file_range(file, ""), "current_qc");
    list_bits(&bars->checks, cf_file_series(file, "failed_checks"));
    if (!bars->checks.variable)
        return true;
    list_bits(&bars->tests, cf_file_cells(file, flags, "current_qc_tests"));
    const struct flag_bar *cross_check = flag_bars_find(&bars->tests, "cross_check");
    bars->cross_check = cross_check ? cross_check->mask : 0;
    size_t size = file->span_rows * file->most_cells;
    const struct reading reading = {calloc(file->span_rows, sizeof *reading.places),
                                    calloc(size + TIMELINE_NEIGHBOURS, sizeof(double)),
                                    calloc(size, sizeof(double))};
    bool ok = (reading.places && reading.masks && reading.flags) || FAIL_MEMORY(error);
    for (struct row_span span = {0}; ok && cf_file_next(file, &span);) {
        timeline_place(timeline, file, span, reading.masks, reading.places);
        gather_span(bars, file, span, flags, &reading);
    }
    keep_notable(&bars->checks, 0, 0);
    keep_notable(&bars->tests, NOTABLE_SHARE * (double)file->rows, bars->cross_check);
    free(reading.places);
    free(reading.masks);
    free(reading.flags);
    return ok && cf_file_check(file, error);
}
