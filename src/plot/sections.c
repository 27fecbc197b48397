/* Chooses the sections: which velocities to show, and against what. */
#include "plot/frames.h"

#include "pd0/family.h"

#include <stdio.h>
#include <stdlib.h>

#define SECTION_HEIGHT 132
#define DEPTH_SECTION_HEIGHT 160 /* taller, as a moving profile fills only a part */
/* By the share of ensembles in which a platform's motion is known: below the first its currents
 * are not worth the room, and from the second on they tell enough alone. */
#define FEW_REFERENCED 0.02
#define MOST_REFERENCED 0.5

/* The variables of one profile. */
struct profile {
    const char *prefix;
    const char *remark; /* for titles */
    const struct variable *range;
};

struct chooser {
    struct figure *figure;
    struct input *input;
    bool pathfinder;
};

static struct profile profile_of(const struct input *input, const char *prefix, const char *remark)
{
    return (struct profile){prefix, remark, input_range(input, prefix)};
}

static const struct variable *find(const struct input *input, const struct profile *profile,
                                   const char *stem, const char *suffix)
{
    char name[ARCHIVE_NAME_SIZE];
    snprintf(name, sizeof name, "%s%s_%s", profile->prefix, stem, suffix);
    return input_cells(input, profile->range, name);
}

/* NULL unless the file has the first component. */
static struct source *add_source(const struct chooser *chooser, const struct profile *profile,
                                 const char *stem, enum frame frame)
{
    char name[ARCHIVE_NAME_SIZE];
    struct source source = {.range = profile->range};
    for (size_t i = 0; i < COMPONENTS; i++)
        source.values[i] = find(chooser->input, profile, stem, component_of(frame, i).suffix);
    if (!source.values[0])
        return NULL;
    snprintf(name, sizeof name, "%scell_length", profile->prefix);
    source.cell_length = input_series(chooser->input, name);
    struct source *added = &chooser->figure->sources[chooser->figure->source_count++];
    *added = source;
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
static struct panel *add_velocity(struct figure *figure, struct source *source, enum frame frame,
                                  size_t component)
{
    struct panel *panel = add_section(figure, figure->vertical.view == VIEW_DEPTH, DIVERGING);
    if (frame == BEAM_FRAME || component < 2)
        panel->scale_group = (unsigned)(source - figure->sources) + 1;
    panel->flagged = source->flags;
    source->panels[component] = panel;
    return panel;
}

/* A river instrument's surface layer fills in the top of the main profile's sections. */
static void add_surface_layer(const struct chooser *chooser, const struct source *main,
                              const char *stem, enum frame frame)
{
    const struct profile surface = profile_of(chooser->input, "surface_", "");
    struct source *source = add_source(chooser, &surface, stem, frame);
    for (size_t i = 0; source && i < COMPONENTS; i++)
        source->panels[i] = main->panels[i];
    if (source)
        source->averaged = main->averaged;
}

static void add_recorded(const struct chooser *chooser, const struct profile *profile)
{
    struct figure *figure = chooser->figure;
    for (enum frame frame = BEAM_FRAME; frame <= EARTH_FRAME; frame++) {
        struct source *source = add_source(chooser, profile, "velocity", frame);
        if (!source)
            continue;
        source->zeros_are_missing = chooser->pathfinder;
        source->counted = !*profile->prefix;
        if (source->counted)
            figure->good_means = "with a velocity";
        for (size_t i = 0; i < COMPONENTS && source->values[i]; i++)
            snprintf(add_velocity(figure, source, frame, i)->title, TITLE_SIZE,
                     "Velocity, %s\t%sas recorded, relative to the instrument%s",
                     component_of(frame, i).label, profile->remark,
                     frame == BEAM_FRAME ? ", positive towards it" : "");
        if (!*profile->prefix)
            add_surface_layer(chooser, source, "velocity", frame);
    }
}

static struct source *add_derived(const struct chooser *chooser, const struct profile *profile,
                                  bool relative, size_t components)
{
    const char *stem = relative ? "relative_velocity" : "current";
    struct source *source = add_source(chooser, profile, stem, EARTH_FRAME);
    if (!source)
        return NULL;
    source->flags = find(chooser->input, profile, stem, "qc");
    source->depth = find(chooser->input, profile, "cell", "depth");
    for (size_t i = components; i < COMPONENTS; i++)
        source->values[i] = NULL;
    for (size_t i = 0; i < components && source->values[i]; i++)
        snprintf(add_velocity(chooser->figure, source, EARTH_FRAME, i)->title, TITLE_SIZE,
                 "%s, %s\t%s%s", relative ? "Relative velocity" : "Current",
                 component_of(EARTH_FRAME, i).label,
                 relative ? "the water past the platform, not a current" : "over the ground",
                 i < 2 ? north_remark(source->values[i]) : "");
    return source;
}

/* False if the file has no currents. */
static bool add_currents(const struct chooser *chooser, const struct profile *profile)
{
    struct figure *figure = chooser->figure;
    double share = figure->moving ? (double)figure->referenced / (double)chooser->input->rows : 1;
    size_t components = share >= FEW_REFERENCED && share < MOST_REFERENCED ? 2 : 3;
    struct source *last = NULL;
    if (share >= FEW_REFERENCED)
        last = add_derived(chooser, profile, false, components);
    if (share < MOST_REFERENCED) {
        struct source *relative = add_derived(chooser, profile, true, components);
        last = relative ? relative : last;
    }
    if (last) {
        last->counted = true;
        figure->good_means = last->flags ? "that pass QC" : "with a velocity";
    }
    return last;
}

static void add_echo(const struct chooser *chooser, const struct profile *profile)
{
    struct figure *figure = chooser->figure;
    struct source *source = add_source(chooser, profile, "echo_intensity", BEAM_FRAME);
    if (!source)
        return;
    source->averaged = true;
    struct panel *panel = add_section(figure, figure->vertical.view == VIEW_DEPTH, SEQUENTIAL);
    snprintf(panel->title, TITLE_SIZE, "Echo intensity\t%smean of the beams", profile->remark);
    source->panels[0] = panel;
    if (*profile->prefix)
        return;
    add_surface_layer(chooser, source, "echo_intensity", BEAM_FRAME);
    if (figure->vertical.view == VIEW_BOTH) {
        source->overview = add_section(figure, true, SEQUENTIAL);
        figure->overview = true;

        source->overview->scale_group = panel->scale_group = MOST_SOURCES + 1;
        snprintf(source->overview->title, TITLE_SIZE,
                 "Depth\twith the same echo intensity, where the cells were");
    }
}

static bool count_referenced(struct figure *figure, struct input *input, struct error *error)
{
    const struct variable *reference = input_series(input, "current_reference");
    double *values = calloc(input->slab_rows, sizeof *values);
    if (!values)
        return FAIL_MEMORY(error);
    figure->moving = reference;
    for (struct slab slab = {0}; reference && input_next(input, &slab);) {
        input_read(input, reference, slab, values);
        for (size_t i = 0; i < slab.count; i++)
            figure->referenced += values[i] > 0;
    }
    free(values);
    return input_check(input, error);
}

/* By the firmware, since the metadata can reword the `instrument` attribute. */
static bool is_pathfinder(struct input *input)
{
    double version;
    input_read(input, input_series(input, "firmware_version"), (struct slab){0, 1}, &version);
    const uint8_t leader[6] = {[2] = version >= 0 && version <= UINT8_MAX ? (uint8_t)version : 0};
    return pd0_identify(leader, sizeof leader).family == PD0_PATHFINDER;
}

bool figure_choose_sections(struct figure *figure, struct input *input, struct error *error)
{
    const struct chooser chooser = {figure, input, is_pathfinder(input)};
    const struct profile first = profile_of(input, "", "");
    const struct profile second = profile_of(input, "second_", "second ping type, ");
    if (!count_referenced(figure, input, error))
        return false;
    if (!add_currents(&chooser, &first)) {
        add_recorded(&chooser, &first);
        add_recorded(&chooser, &second);
    }
    add_echo(&chooser, &first);
    add_echo(&chooser, &second);
    return true;
}
