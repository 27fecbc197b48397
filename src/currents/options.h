/* What the user has said of a recording, as the currents take it. */
#ifndef PD0NC_CURRENTS_OPTIONS_H
#define PD0NC_CURRENTS_OPTIONS_H

#include "base/calendar.h"
#include "currents/quality/limits.h"
#include "pd0/survey.h"

#include <math.h>

enum platform {
    PLATFORM_UNKNOWN,
    PLATFORM_MOORING,
    PLATFORM_LANDER,
    PLATFORM_GLIDER,
    PLATFORM_AUV,
    PLATFORM_ROV,
    PLATFORM_VESSEL,
    PLATFORM_LOWERED,
    PLATFORMS,
};

/* As the metadata spells them; "" for the unknown one, and NULL at the end. */
extern const char *const platform_names[PLATFORMS + 1];

static inline bool platform_is_fixed(enum platform platform)
{
    return platform == PLATFORM_MOORING || platform == PLATFORM_LANDER;
}

static inline bool platform_dives(enum platform platform)
{
    return platform == PLATFORM_GLIDER || platform == PLATFORM_AUV || platform == PLATFORM_ROV ||
           platform == PLATFORM_LOWERED;
}

static inline double qc_default(const struct qc_limit *limit, enum platform platform)
{
    if (platform_is_fixed(platform))
        return limit->fixed;
    /* On a wire, an instrument hangs upright and heaves with its ship. */
    bool with_ship = platform == PLATFORM_VESSEL || platform == PLATFORM_LOWERED;
    return with_ship ? limit->vessel : limit->vehicle;
}

enum bin_mapping { BIN_MAPPING_NONE, BIN_MAPPING_NEAREST, BIN_MAPPING_LINEAR };
enum igrf_use { IGRF_NEVER, IGRF_ALWAYS, IGRF_IF_MAGNETIC };
enum heading_source { HEADING_AS_FOUND, HEADING_NAVIGATION, HEADING_COMPASS, HEADING_TRACK };
enum tilts_applied { TILTS_AS_RECORDED, TILTS_NOT_APPLIED, TILTS_APPLIED };
enum transducer { TRANSDUCER_BY_MODEL, TRANSDUCER_PISTON, TRANSDUCER_PHASED_ARRAY };

/* What gives a moving platform's velocity. They are the values of `current_reference` too. */
enum reference_source { REFERENCE_NONE, REFERENCE_BOTTOM_TRACK, REFERENCE_NAVIGATION };

#define LARGEST_DEVIATION 45.0 /* degrees of amplitude; a compass that is worse is broken */

/* A compass reads too high by amplitude x sin(heading + phase), in degrees, where the heading is
 * what it should have read. */
struct deviation {
    double amplitude, phase;
};

enum depth_source {
    DEPTH_UNKNOWN,
    DEPTH_PRESSURE,
    DEPTH_RECORDED, /* transducer_depth, measured by the instrument or by the vehicle that told it
                     */
    DEPTH_ECHO,     /* the range of the surface */
    DEPTH_GIVEN,
    DEPTH_TRACK,
    /* The metadata cannot name these: */
    DEPTH_NOMINAL,
    DEPTH_TYPED,   /* transducer_depth, as a vessel's draught */
    DEPTH_PROJECT, /* each transect's draught, by WinRiver's project */
    DEPTH_AFLOAT,  /* 0, on a vessel whose draught nothing gives */
};

#define PASCALS_PER_DBAR 1e4

/* By how much the pressure reads too high. */
struct pressure_offset {
    bool given;
    double dbar;
    struct pd0_drift drift; /* in place of that, if it has a count: pascals at times in UTC */
};

/* Whether to look for a start or an end that is not given. */
enum finding {
    FIND_NEVER,
    FIND_AND_TELL, /* warns if it finds no time in the water */
    FIND_QUIETLY,  /* and gives no time where there is nothing to leave out */
};

/* What settles, corrects or completes a recording. A number that is not given is NAN. */
struct corrections {
    enum igrf_use igrf; /* counts only if no declination is given */
    enum heading_source heading_source;
    enum tilts_applied tilts_applied;
    enum transducer transducer;
    enum reference_source reference_source; /* the only one to use, if it is given */
    bool track_under_water;
    struct deviation compass_deviation;
    enum finding find_start, find_end;
    double beam_angle, heading_alignment; /* degrees */
    unsigned failed_beam;                 /* 1 to 4, or 0 */
    double salinity;
    enum depth_source depth_source;
    double instrument_depth; /* m */
    struct pressure_offset pressure_offset;
};

struct currents_options {
    enum platform platform;
    double latitude, longitude; /* nominal; NAN if not given */
    bool orientation_given, facing_up;
    double declination; /* degrees east, in place of the heading bias; NAN to keep that */
    enum bin_mapping bin_mapping;
    double track_offset; /* seconds, which the track allows for already */
    int64_t start, end;  /* when the instrument was in the water, in UTC; NO_TIME if not given */
    struct corrections corrections;
    struct qc_settings qc;
    double nominal_depth; /* m, as the metadata's attribute gives it; or NAN */
    bool dives_only;      /* single ensembles need no current */
    unsigned accepted; /* bit n: the user vouches for the currents although enum check_id n fails */
};

/* Bit n stands for beam n + 1. */
typedef uint8_t beam_set;

static inline beam_set beam_set_of(size_t index)
{
    return (beam_set)(1U << index);
}

static inline beam_set options_left_out(const struct currents_options *options)
{
    unsigned beam = options->corrections.failed_beam;
    return beam > 0 ? beam_set_of(beam - 1) : 0;
}

static inline bool options_face_up(const struct currents_options *options,
                                   const struct pd0_setup *setup)
{
    return options->orientation_given ? options->facing_up : pd0_faces_up(setup);
}

static inline bool options_mostly_face_up(const struct currents_options *options,
                                          const struct pd0_survey *survey)
{
    return options->orientation_given ? options->facing_up
                                      : 2 * survey->facing_up > survey->ensembles;
}

/* True also for NO_TIME, and if no start or end is given. */
static inline bool options_in_water(const struct currents_options *options, int64_t time)
{
    return time == NO_TIME || ((options->start == NO_TIME || time >= options->start) &&
                               (options->end == NO_TIME || time <= options->end));
}

/* A wild clock does not say when its ensemble was taken. */
static inline bool ensemble_in_water(const struct currents_options *options,
                                     const struct pd0_ensemble *ensemble)
{
    return !ensemble->wild_clock && options_in_water(options, ensemble->time);
}

#endif
