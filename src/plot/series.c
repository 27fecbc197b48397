/* Chooses the panels below the sections, which have one value for each ensemble. */
#include "plot/frames.h"

#include <stdio.h>

#define LOW 64
#define TALL 96
#define TALLEST 180 /* where there are no sections to make room for */

static struct panel *add_panel(struct figure *figure, const char *title, const char *axis_label,
                               int height)
{
    struct panel *panel = &figure->panels[figure->panel_count++];
    if (figure->source_count == 0)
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

static void add_good_share(struct figure *figure)
{
    struct panel *panel = add_panel(figure, "", "%", LOW);
    snprintf(panel->title, TITLE_SIZE, "Good cells\tof the cells in the water, the share %s",
             figure->good_means);
    panel->axis = (struct interval){-4, 104};
    add_line(panel, &figure->good, NULL, GREEN);
}

static void add_bottom_velocity(struct figure *figure, const struct input *input, enum frame frame)
{
    static const enum colour colours[COMPONENTS] = {BLUE, ORANGE, GREEN, PURPLE};
    struct panel *panel = NULL;
    for (size_t i = 0; i < COMPONENTS; i++) {
        char name[ARCHIVE_NAME_SIZE];
        snprintf(name, sizeof name, "bt_velocity_%s", component_of(frame, i).suffix);
        const struct variable *variable = input_series(input, name);
        if (!variable)
            return;
        if (!panel)
            panel = add_panel(figure,
                              "Bottom track\tas recorded: the bottom relative to the instrument",
                              "m/s", TALL);
        panel->optional = figure->source_count > 0;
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

/* A centre may take this in place of a depth. */
static void add_pressure(struct figure *figure, const struct input *input)
{
    if (!input->view.profile || figure->vertical.depth_known)
        return;
    struct panel *panel = add_panel(figure, "Pressure", "dbar", TALL);
    panel->downwards = true;
    panel->least_span = 1;
    add_line(panel, add_series(figure, input_series(input, "pressure")), NULL, BLUE);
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
static void add_heading(struct figure *figure, const struct input *input)
{
    const struct variable *current = schema_find(&input->view.schema, "current_east");
    bool navigated = has_text(current, "heading_source", "navigation");
    const struct variable *ship = navigated ? input_series(input, "vmdas_heading") : NULL;
    figure->heading = ship ? ship : input_series(input, "heading");
    struct panel *panel = add_sensor(figure, figure->heading, "Heading", "degrees");
    if (navigated)
        snprintf(panel->title, TITLE_SIZE, "Heading\t%s",
                 ship ? "the ship's, which the currents use"
                      : "the leader's; the currents use the ship's, from the navigation");
    panel->kind = DOTS;
    panel->axis = (struct interval){0, 360};
    figure->heading_panel = panel;
}

static void add_tilts(struct figure *figure, const struct input *input)
{
    const struct variable *pitch = input_series(input, "pitch");
    const struct variable *roll = input_series(input, "roll");
    struct panel *panel =
        add_sensor(figure, is_measured(roll) ? roll : pitch, "Pitch and roll", "degrees");
    panel->least_span = 2;
    add_line(panel, add_series(figure, pitch), "pitch", BLUE);
    add_line(panel, add_series(figure, roll), "roll", ORANGE);
}

void figure_choose_series(struct figure *figure, const struct input *input)
{
    const struct variable *temperature = input_series(input, "temperature");
    if (figure->good_means)
        add_good_share(figure);
    /* Currents have the bottom track in them already. */
    for (enum frame frame = BEAM_FRAME; frame <= EARTH_FRAME && !figure->moving; frame++)
        add_bottom_velocity(figure, input, frame);
    /* A section against depth shows all that this panel would. */
    if (!figure->overview || figure->vertical.tracked)
        add_depth(figure);
    add_pressure(figure, input);
    add_heading(figure, input);
    add_tilts(figure, input);
    struct panel *panel = add_sensor(figure, temperature, "Temperature", "°C");
    panel->least_span = 0.2;
    /* The time axis needs one panel to hang from. */
    panel->optional = figure->source_count > 0 && !temperature;
    add_line(panel, add_series(figure, temperature), NULL, ALERT);
}
