/* A surveyed recording, and the means to go through it again. */
#ifndef PD0NC_CURRENTS_RECORDING_VIEW_H
#define PD0NC_CURRENTS_RECORDING_VIEW_H

#include "currents/moment.h"
#include "pd0/survey.h"

typedef void ensemble_visitor(void *state, const struct pd0_ensemble *ensemble);

/* A platform's velocity over the ground, by its fixes. */
struct navigation {
    horizontal velocity;
    float uncertainty; /* m/s; 0 if it is not known */
};

/* The mean from `start` to `end`, by the track of the survey's context. */
typedef struct navigation track_reader(const void *track, int64_t start, int64_t end);

struct series_outline {
    double least, most;
    double step; /* the median, in seconds */
};

/* That track's headings, or its depths. What it lacks is NAN. */
struct series_reader {
    const char *name;
    double coarse_step; /* seconds; much may happen unseen in a longer one */
    double (*mean)(const void *track, int64_t start, int64_t end);
    struct series_outline (*outline)(const void *track, struct pd0_interval time);
};

struct timed_position {
    double seconds; /* since 1970, by the recording's clock */
    double latitude, longitude;
};

/* That track's rows, in order of time. */
struct fix_reader {
    size_t (*count_before)(const void *track, double seconds); /* which may be infinite */
    struct timed_position (*at)(const void *track, size_t index);
};

struct recording_view {
    const struct pd0_survey *survey;
    const struct pd0_columns *columns;
    /* Reads every ensemble once more. It is called only if the survey's sample is not whole. */
    bool (*reread)(const void *recording, ensemble_visitor *visit, void *state,
                   struct error *error);
    const void *recording;
    track_reader *read_track;
    const struct series_reader *headings, *depths;
    const struct fix_reader *fixes;
};

void view_visit_sample(const struct recording_view *view, ensemble_visitor *visit, void *state);
bool view_visit_all(const struct recording_view *view, ensemble_visitor *visit, void *state,
                    struct error *error);

/* NULL unless the recording holds the column. */
const struct pd0_column *view_column(const struct recording_view *view, const char *name);

/* NULL unless it also comes from a sensor. */
const struct pd0_column *view_measured(const struct recording_view *view, const char *name);

/* PD0_NO_COUNT unless the recording holds the column, and always with the same count. */
int64_t view_setting(const struct recording_view *view, const char *name);

/* A column that is no profile, in its units. NAN if it is missing or NULL. */
static inline double reading(const struct pd0_column *column, const struct pd0_ensemble *ensemble)
{
    int64_t count = column ? pd0_column_count(column, ensemble) : PD0_NO_COUNT;
    if (count == PD0_NO_COUNT)
        return NAN;
    return column->scale == 0 ? (double)count : (double)count * column->scale;
}

/* Seconds from its first ping to the end of its last. */
double ensemble_span(const struct pd0_column *pings, const struct pd0_column *time_between_pings,
                     double usual_step, const struct pd0_ensemble *ensemble);

/* The longest, in metres. */
static inline double view_cell_length(const struct recording_view *view)
{
    return (double)view->survey->axes[PD0_MAIN_AXIS].length.most / 100;
}

#endif
