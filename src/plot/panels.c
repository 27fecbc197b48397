/* Chooses the panels: which velocities and echoes the sections show, and against what; and below
 * them the series, which have one value for each ensemble. */
#include "plot/figure.h"

#include "deployment/record.h"
#include "pd0/ensemble.h"

#include <stdio.h>
#include <stdlib.h>

#define SECTION_HEIGHT 132
#define DEPTH_SECTION_HEIGHT 160 /* taller, as a moving profile fills only a part */
/* By the share of ensembles in which a platform's motion is known: below the first its currents
 * are not worth the room, and from the second on they tell enough alone. */
#define FEW_REFERENCED 0.02
#define MOST_REFERENCED 0.5
/* Scale groups, beyond those of the velocities of each section_data. */
enum { ECHO_GROUP = MOST_SECTION_DATA + 1, DIVE_GROUP };
/* The axis of the mean currents reaches beyond them by this factor. */
#define HEADROOM 1.15
/* The heights of series. */
#define LOW 64
#define TALL 96
#define TALLEST 180 /* where there are no sections to make room for */

struct component {
    const char *suffix, *label;
};

static struct component component_of(enum pd0_frame frame, size_t index)
{
    static const struct component components[FRAMES][COMPONENTS] = {
        {{"beam1", "beam 1"}, {"beam2", "beam 2"}, {"beam3", "beam 3"}, {"beam4", "beam 4"}},
        {{"x", "x"}, {"y", "y"}, {"z", "z"}, {"error", "error"}},
        {{"starboard", "starboard"}, {"forward", "forward"}, {"mast", "mast"}, {"error", "error"}},
        {{"east", "east"}, {"north", "north"}, {"up", "up"}, {"error", "error"}},
    };
    return components[frame][index];
}

/* The variables of one profile. */
struct profile_names {
    const char *prefix;
    const char *remark; /* for titles */
    const struct variable *range;
};

struct chooser {
    struct figure *figure;
    struct cf_file *file;
    bool pathfinder;
};

static struct profile_names profile_of(const struct cf_file *file, const char *prefix,
                                       const char *remark)
{
    return (struct profile_names){prefix, remark, cf_file_range(file, prefix)};
}

static const struct variable *find(const struct cf_file *file, const struct profile_names *profile,
                                   const char *stem, const char *suffix)
{
    char name[ARCHIVE_NAME_SIZE];
    snprintf(name, sizeof name, "%s%s_%s", profile->prefix, stem, suffix);
    return cf_file_cells(file, profile->range, name);
}

/* NULL unless the file has the first component. */
static struct section_data *add_data(const struct chooser *chooser,
                                     const struct profile_names *profile, const char *stem,
                                     enum pd0_frame frame)
{
    char name[ARCHIVE_NAME_SIZE];
    struct section_data data = {.range = profile->range,
                                .ranges_are_depths = chooser->file->ranges_are_depths};
    for (size_t i = 0; i < COMPONENTS; i++)
        data.values[i] = find(chooser->file, profile, stem, component_of(frame, i).suffix);
    if (!data.values[0])
        return NULL;
    snprintf(name, sizeof name, "%scell_length", profile->prefix);
    data.cell_length = cf_file_series(chooser->file, name);
    struct section_data *added = &chooser->figure->data[chooser->figure->data_count++];
    *added = data;
    return added;
}

static struct panel *add_section(struct figure *figure, bool against_depth, enum palette palette)
{
    const struct vertical *vertical = &figure->vertical;
    struct panel *panel = &figure->panels[figure->panel_count++];
    *panel = (struct panel){.kind = SECTION,
                            .axis_label = against_depth ? "Depth (m)" : "Range (m)",
                            .height = against_depth ? DEPTH_SECTION_HEIGHT : SECTION_HEIGHT,
                            .axis = against_depth ? vertical->depths : vertical->ranges,
                            .downwards = against_depth || !vertical->faces_up,
                            .palette = palette,
                            .units = palette == DIVERGING ? "m/s" : "counts",
                            .grounded = !vertical->faces_up,
                            .against_depth = against_depth};
    if (vertical->tracked)
        panel->bottom = against_depth ? &figure->bottom_depth : &figure->bottom_range;
    return panel;
}

/* Beams share a scale, as do the two horizontal components. */
static struct panel *add_velocity(struct figure *figure, struct section_data *data,
                                  enum pd0_frame frame, size_t component)
{
    struct panel *panel = add_section(figure, figure->vertical.against == AGAINST_DEPTH, DIVERGING);
    if (frame == PD0_BEAM_FRAME || component < 2)
        panel->scale_group = (unsigned)(data - figure->data) + 1;
    panel->flagged = data->flags;
    panel->shows_doubt = data->flags && figure->bars.checks.variable;
    data->panels[component] = panel;
    return panel;
}

/* A river instrument's surface layer fills in the top of the main profile's sections. */
static void add_surface_layer(const struct chooser *chooser, const struct section_data *main,
                              const char *stem, enum pd0_frame frame)
{
    const struct profile_names surface = profile_of(chooser->file, "surface_", "");
    struct section_data *data = add_data(chooser, &surface, stem, frame);
    for (size_t i = 0; data && i < COMPONENTS; i++)
        data->panels[i] = main->panels[i];
    if (data)
        data->averaged = main->averaged;
}

static void add_recorded(const struct chooser *chooser, const struct profile_names *profile)
{
    struct figure *figure = chooser->figure;
    for (enum pd0_frame frame = PD0_BEAM_FRAME; frame <= PD0_EARTH_FRAME; frame++) {
        struct section_data *data = add_data(chooser, profile, "velocity", frame);
        if (!data)
            continue;
        data->zeros_are_missing = chooser->pathfinder;
        data->counted = !*profile->prefix;
        if (data->counted)
            figure->good_means = "with a velocity";
        for (size_t i = 0; i < COMPONENTS && data->values[i]; i++)
            snprintf(add_velocity(figure, data, frame, i)->title, TITLE_SIZE,
                     "Velocity, %s\t%sas recorded, relative to the instrument%s",
                     component_of(frame, i).label, profile->remark,
                     frame == PD0_BEAM_FRAME ? ", positive towards it" : "");
        if (!*profile->prefix)
            add_surface_layer(chooser, data, "velocity", frame);
    }
}

static struct section_data *add_derived(const struct chooser *chooser,
                                        const struct profile_names *profile, bool relative,
                                        size_t components)
{
    const char *stem = relative ? "relative_velocity" : "current";
    struct section_data *data = add_data(chooser, profile, stem, PD0_EARTH_FRAME);
    if (!data)
        return NULL;
    data->flags = find(chooser->file, profile, stem, "qc");
    if (!relative && data->flags && chooser->figure->bars.cross_check)
        data->tests = chooser->figure->bars.tests.variable;
    data->depth = find(chooser->file, profile, "cell", "depth");
    for (size_t i = components; i < COMPONENTS; i++)
        data->values[i] = NULL;
    for (size_t i = 0; i < components && data->values[i]; i++)
        snprintf(add_velocity(chooser->figure, data, PD0_EARTH_FRAME, i)->title, TITLE_SIZE,
                 "%s, %s\t%s%s", relative ? "Relative velocity" : "Current",
                 component_of(PD0_EARTH_FRAME, i).label,
                 relative ? "the water past the platform, not a current" : "over the ground",
                 i < 2 ? north_remark(data->values[i]) : "");
    return data;
}

/* False if the file has no currents. */
static bool add_currents(const struct chooser *chooser, const struct profile_names *profile)
{
    struct figure *figure = chooser->figure;
    double share = figure->moving ? (double)figure->referenced / (double)chooser->file->rows : 1;
    size_t components = share >= FEW_REFERENCED && share < MOST_REFERENCED ? 2 : 3;
    struct section_data *last = NULL;
    if (share >= FEW_REFERENCED)
        last = add_derived(chooser, profile, false, components);
    if (share < MOST_REFERENCED) {
        struct section_data *relative = add_derived(chooser, profile, true, components);
        last = relative ? relative : last;
    }
    if (last) {
        last->counted = true;
        figure->good_means = last->flags ? "that pass QC" : "with a velocity";
    }
    return last;
}

static void add_echo(const struct chooser *chooser, const struct profile_names *profile)
{
    struct figure *figure = chooser->figure;
    struct section_data *data = add_data(chooser, profile, "echo_intensity", PD0_BEAM_FRAME);
    if (!data)
        return;
    data->averaged = true;
    struct panel *panel =
        add_section(figure, figure->vertical.against == AGAINST_DEPTH, SEQUENTIAL);
    snprintf(panel->title, TITLE_SIZE, "Echo intensity\t%smean of the beams", profile->remark);
    data->panels[0] = panel;
    if (*profile->prefix)
        return;
    add_surface_layer(chooser, data, "echo_intensity", PD0_BEAM_FRAME);
    if (figure->vertical.against == AGAINST_BOTH) {
        data->overview = add_section(figure, true, SEQUENTIAL);
        figure->overview = true;

        data->overview->scale_group = panel->scale_group = ECHO_GROUP;
        snprintf(data->overview->title, TITLE_SIZE,
                 "Depth\twith the same echo intensity, where the cells were");
    }
}

static bool count_referenced(struct figure *figure, struct cf_file *file, struct error *error)
{
    const struct variable *reference = cf_file_series(file, "current_reference");
    double *values = calloc(file->span_rows, sizeof *values);
    if (!values)
        return FAIL_MEMORY(error);
    figure->moving = reference;
    for (struct row_span span = {0}; reference && cf_file_next(file, &span);) {
        cf_file_read(file, reference, span, values);
        for (size_t i = 0; i < span.count; i++)
            figure->referenced += values[i] > 0;
    }
    free(values);
    return cf_file_check(file, error);
}

/* By the firmware, since the metadata can reword the `instrument` attribute. */
static bool is_pathfinder(struct cf_file *file)
{
    double version;
    cf_file_read(file, cf_file_series(file, "firmware_version"), (struct row_span){0, 1}, &version);
    const uint8_t leader[6] = {[2] = version >= 0 && version <= UINT8_MAX ? (uint8_t)version : 0};
    return pd0_identify(leader, sizeof leader).family == PD0_PATHFINDER;
}

static struct panel *add_panel(struct figure *figure, const char *title, const char *axis_label,
                               int height)
{
    struct panel *panel = &figure->panels[figure->panel_count++];
    if (figure->data_count == 0)
        height = height == TALL ? TALLEST : TALL;
    *panel =
        (struct panel){.kind = LINES, .axis_label = axis_label, .height = height, .optional = true};
    snprintf(panel->title, TITLE_SIZE, "%s", title);
    return panel;
}

static void add_line(struct panel *panel, const struct trace *trace, const char *label,
                     enum colour colour)
{
    panel->lines[panel->line_count++] = (struct line){trace, label, colour};
}

static const struct trace *add_series(struct figure *figure, const struct variable *variable)
{
    struct series *series = &figure->series[figure->series_count++];
    series->variable = variable;
    return &series->trace;
}

static void add_dive_profiles(struct figure *figure, const struct cf_file *file)
{
    const struct dive_survey *dives = &figure->dives;
    struct section_data *data = &figure->dive_data;
    *data = (struct section_data){{dives->profile[0], dives->profile[1]},
                                  file->dive_depth,
                                  .flags = dives->flags,
                                  .ranges_are_depths = true};
    for (size_t i = 0; i < COUNT_OF(dives->profile) && data->values[i]; i++) {
        struct panel *panel = data->panels[i] = add_section(figure, true, DIVERGING);
        snprintf(panel->title, TITLE_SIZE,
                 "Profile of each dive, %s\tthe current over the ground%s",
                 component_of(PD0_EARTH_FRAME, i).label, north_remark(data->values[i]));
        panel->axis = (struct interval){0, dives->deepest};
        panel->scale_group = DIVE_GROUP;
        panel->flagged = panel->shows_doubt = data->flags;
        /* A profile stands for the whole dive, over whatever bottom. */
        panel->bottom = NULL;
    }
}

static void add_mean_currents(struct figure *figure, const struct cf_file *file)
{
    static const struct line styles[2][2] = {
        {{NULL, "east", BLUE}, {NULL, "north", ORANGE}},
        {{NULL, "east, in doubt", PALE_BLUE}, {NULL, "north, in doubt", PALE_ORANGE}}};
    const struct dive_survey *dives = &figure->dives;
    double limit = HEADROOM * dives->full_speed;
    struct panel *panel =
        add_panel(figure, "Mean current of each dive\talong its path, from the fixes at its ends",
                  "m/s", TALL);
    /* Without profiles it leads the picture. */
    panel->height = dives->deepest > 0 ? TALL : SECTION_HEIGHT;
    panel->axis = (struct interval){-limit, limit};
    /* Where it is the only panel it stays even if empty, to carry the time axis. */
    panel->optional = dives->deepest > 0 || !rows_are_dives(file);
    for (size_t doubt = 0; doubt < 2; doubt++)
        for (size_t i = 0; i < 2 && !trace_is_empty(&dives->means[doubt][i]); i++)
            add_line(panel, &dives->means[doubt][i], styles[doubt][i].label,
                     styles[doubt][i].colour);
}

/* What no dive has gets no panel: the bars above say why. */
static void add_dives(struct figure *figure, const struct cf_file *file)
{
    if (figure->dives.deepest > 0)
        add_dive_profiles(figure, file);
    if (file->dives > 0)
        add_mean_currents(figure, file);
}

static void add_good_share(struct figure *figure)
{
    struct panel *panel = add_panel(figure, "", "%", LOW);
    snprintf(panel->title, TITLE_SIZE, "Good cells\tof the cells in the water, the share %s",
             figure->good_means);
    panel->axis = (struct interval){-4, 104};
    add_line(panel, &figure->good, NULL, GREEN);
}

/* Only where it has cost some ensembles their pass. */
static void add_uncertainty(struct figure *figure, const struct cf_file *file)
{
    if (!flag_bars_find(&figure->bars.tests, "reference"))
        return;
    struct panel *panel =
        add_panel(figure, "Uncertainty\tof the platform's velocity over the ground", "m/s", LOW);
    panel->least_span = 0.05;
    add_line(panel, add_series(figure, cf_file_series(file, "reference_uncertainty")), NULL,
             PURPLE);
}

static void add_bottom_velocity(struct figure *figure, const struct cf_file *file,
                                enum pd0_frame frame)
{
    static const enum colour colours[COMPONENTS] = {BLUE, ORANGE, GREEN, PURPLE};
    struct panel *panel = NULL;
    for (size_t i = 0; i < COMPONENTS; i++) {
        char name[ARCHIVE_NAME_SIZE];
        snprintf(name, sizeof name, "bt_velocity_%s", component_of(frame, i).suffix);
        const struct variable *variable = cf_file_series(file, name);
        if (!variable)
            return;
        if (!panel)
            panel = add_panel(figure,
                              "Bottom track\tas recorded: the bottom relative to the instrument",
                              "m/s", TALL);
        panel->optional = figure->data_count > 0;
        panel->least_span = 0.02;
        add_line(panel, add_series(figure, variable), component_of(frame, i).label, colours[i]);
    }
}

static void add_depth(struct figure *figure)
{
    const struct vertical *vertical = &figure->vertical;
    const char *bottom = vertical->faces_up ? "tracked surface" : "bottom";
    struct panel *panel = add_panel(figure, "Depth", "m", TALL);
    panel->downwards = vertical->depth_known || !vertical->faces_up;
    panel->least_span = 1;
    if (vertical->depth_known) {
        add_line(panel, &figure->depth, "instrument", BLUE);
        if (vertical->tracked)
            add_line(panel, &figure->bottom_depth, bottom, BROWN);
    } else {
        snprintf(panel->title, TITLE_SIZE,
                 "Range to the %s\tthe instrument's depth was not measured", bottom);
        add_line(panel, &figure->bottom_range, NULL, BROWN);
    }
}

static bool sensor_was_set_aside(const struct cf_file *file)
{
    struct diagnostics list = {0};
    struct diagnostic diagnostic;
    bool found = false;
    record_diagnostics(&file->schema.globals, NULL, &list);
    for (size_t at = 0; !found && diagnostics_next(&list, &at, &diagnostic);)
        found = diagnostic.code == DIAG_depth_sensor_not_used;
    diagnostics_free(&list);
    return found;
}

/* A centre may take this in place of a depth. It is also the evidence if a check doubts that. */
static void add_pressure(struct figure *figure, const struct cf_file *file)
{
    const struct bar_set *failed = &figure->bars.checks;
    bool doubted = flag_bars_find(failed, "pressure") || flag_bars_find(failed, "depth");
    bool unused = sensor_was_set_aside(file);
    if (!doubted && !unused && (!file->published_for || figure->vertical.depth_known))
        return;
    struct panel *panel =
        add_panel(figure, unused ? "Pressure\tas recorded; it does not give the depth" : "Pressure",
                  "dbar", TALL);
    panel->downwards = true;
    panel->least_span = 1;
    add_line(panel, add_series(figure, cf_file_series(file, "pressure")), NULL, BLUE);
}

/* A value that was typed in must not pass for a steady sensor. */
static struct panel *add_sensor(struct figure *figure, const struct variable *variable,
                                const char *title, const char *axis_label)
{
    struct panel *panel = add_panel(figure, title, axis_label, LOW);
    if (!is_measured(variable))
        snprintf(panel->title, TITLE_SIZE, "%s\tnot from a sensor of the instrument", title);
    return panel;
}

/* The one that turned the currents, where the file holds it. */
static void add_heading(struct figure *figure, const struct cf_file *file)
{
    const struct variable *current = schema_find(&file->schema, "current_east");
    bool navigated = has_text(current, "heading_source", "navigation");
    const struct variable *ship = navigated ? cf_file_series(file, "vmdas_heading") : NULL;
    figure->heading = ship ? ship : cf_file_series(file, "heading");
    struct panel *panel = add_sensor(figure, figure->heading, "Heading", "degrees");
    if (navigated)
        snprintf(panel->title, TITLE_SIZE, "Heading\t%s",
                 ship ? "the ship's, which the currents use"
                      : "the leader's; the currents use the ship's, from the navigation");
    if (has_text(current, "heading_source", "track"))
        snprintf(panel->title, TITLE_SIZE, "Heading\tthe leader's; the currents use the track's");
    panel->kind = DOTS;
    panel->axis = (struct interval){0, 360};
    figure->heading_panel = panel;
}

static void add_tilts(struct figure *figure, const struct cf_file *file)
{
    const struct variable *pitch = cf_file_series(file, "pitch");
    const struct variable *roll = cf_file_series(file, "roll");
    struct panel *panel =
        add_sensor(figure, is_measured(roll) ? roll : pitch, "Pitch and roll", "degrees");
    panel->least_span = 2;
    add_line(panel, add_series(figure, pitch), "pitch", BLUE);
    add_line(panel, add_series(figure, roll), "roll", ORANGE);
}

static void add_series_panels(struct figure *figure, const struct cf_file *file)
{
    const struct variable *temperature = cf_file_series(file, "temperature");
    if (figure->good_means)
        add_good_share(figure);
    add_uncertainty(figure, file);
    /* Currents have the bottom track in them already. */
    for (enum pd0_frame frame = PD0_BEAM_FRAME; frame <= PD0_EARTH_FRAME && !figure->moving;
         frame++)
        add_bottom_velocity(figure, file, frame);
    /* A section against depth shows all that this panel would. */
    if (!figure->overview || figure->vertical.tracked)
        add_depth(figure);
    add_pressure(figure, file);
    add_heading(figure, file);
    add_tilts(figure, file);
    struct panel *panel = add_sensor(figure, temperature, "Temperature", "°C");
    panel->least_span = 0.2;
    /* Where it is the only panel it stays even if empty, to carry the time axis. */
    panel->optional = figure->data_count > 0 && !temperature;
    add_line(panel, add_series(figure, temperature), NULL, ALERT);
}

bool figure_choose_panels(struct figure *figure, struct cf_file *file, struct error *error)
{
    const struct chooser chooser = {figure, file, is_pathfinder(file)};
    const struct profile_names first = profile_of(file, "", "");
    const struct profile_names second = profile_of(file, "second_", "second ping type, ");
    if (!count_referenced(figure, file, error) ||
        !flag_bars_gather(&figure->bars, file, &figure->timeline, error))
        return false;
    add_dives(figure, file);
    if (rows_are_dives(file))
        return true;
    if (!add_currents(&chooser, &first)) {
        add_recorded(&chooser, &first);
        add_recorded(&chooser, &second);
    }
    add_echo(&chooser, &first);
    add_echo(&chooser, &second);
    add_series_panels(figure, file);
    return true;
}
