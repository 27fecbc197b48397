#include "track/header.h"

#include <string.h>
#include <strings.h>

#define HEADER_WITHIN 100 /* lines */
#define MOST_COLUMNS 10000

/* Returns whether another heading has as good a claim. */
static bool match_column(struct header *header, const struct csv *csv, enum column column)
{
    int best = 0;
    bool tied = false;
    const char *cell = csv_cell(csv, 0);
    header->columns[column] = NO_COLUMN;
    for (size_t i = 0; i < csv->width; i++, cell += strlen(cell) + 1) {
        struct meaning meaning;
        int rank = heading_rank(cell, column, &meaning);
        tied = rank == best ? rank > 0 : tied && rank < best;
        if (rank <= best)
            continue;
        best = rank;
        header->columns[column] = i;
        header->meanings[column] = meaning;
    }
    return tied;
}

static bool has(const struct header *header, enum column column)
{
    return header->columns[column] != NO_COLUMN;
}

/* Beside lat_max, lat_min is a least value and no count of minutes. */
static bool has_maximum(const struct csv *csv, enum column axis)
{
    const char *cell = csv_cell(csv, 0);
    for (size_t i = 0; i < csv->width; i++, cell += strlen(cell) + 1)
        if (strcasestr(cell, "max") && strcasestr(cell, axis == COLUMN_LATITUDE ? "lat" : "lon"))
            return true;
    return false;
}

/* `repeated` gets the name of a column that the row has twice. */
static bool match_header(struct header *header, const struct csv *csv, const char **repeated)
{
    *header = (struct header){.width = csv->cells};
    *repeated = NULL;
    for (enum column column = 0; column < COLUMNS; column++) {
        if (match_column(header, csv, column) &&
            (column <= COLUMN_LONGITUDE || column == COLUMN_TIME || column == COLUMN_DATE))
            *repeated = heading_of(column);
        if (column <= COLUMN_LONGITUDE && !has(header, column))
            return false;
    }
    for (enum column axis = 0; axis <= COLUMN_LONGITUDE; axis++)
        if (has_maximum(csv, axis))
            header->columns[COLUMN_ARC_MINUTES + axis] = NO_COLUMN;
    const char *zone = csv_cell(csv, header->columns[COLUMN_ZONE]);
    header->vague_zone = strcasecmp(zone, "zone") == 0 || strcasecmp(zone, "offset") == 0;
    return has(header, COLUMN_TIME) || has(header, COLUMN_DATE) ||
           (has(header, COLUMN_YEAR) && has(header, COLUMN_MONTH) && has(header, COLUMN_DAY));
}

/* The separator is the one that makes a header. Titles and a "sep=;" line above it pass by. */
bool header_find(struct header *header, struct csv *csv, const char *text, const char *name,
                 struct error *error)
{
    const char *repeated;
    for (const char *separator = ",;\t| "; *separator; separator++) {
        *csv = (struct csv){.at = text, .separator = *separator, .next_line = 1, .row = csv->row};
        while (csv->next_line <= HEADER_WITHIN && csv_next(csv)) {
            if (csv->width > MOST_COLUMNS || !match_header(header, csv, &repeated))
                continue;
            csv->joins_clocks =
                *separator == ' ' && !(has(header, COLUMN_TIME) && has(header, COLUMN_DATE));
            csv->below_header = true;
            return !repeated ||
                   FAIL_AT(error, DIAG_bad_track, (struct place){name, csv->line},
                           "two columns could be the %s; rename or remove one", repeated);
        }
    }
    if (csv->row.failed)
        return FAIL_MEMORY(error);
    return FAIL_AT(
        error, DIAG_bad_track, (struct place){name, 1},
        "no header names the columns time, latitude and longitude; a track is NMEA, GPX, "
        "or a CSV file that starts with the line time,latitude,longitude");
}
