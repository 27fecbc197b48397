/* The one list of a deployment's variables, with their attributes and the origin of their values.
 * An archive takes all of them, and a published file those that its centre asks for. */
#ifndef PD0NC_DEPLOYMENT_LAYOUT_H
#define PD0NC_DEPLOYMENT_LAYOUT_H

#include "deployment/variables.h"

struct layout_options {
    bool pack, currents;
    /* These two add to what the metadata says of the currents. */
    bool true_north;  /* a magnetic heading without a declination gets IGRF's */
    bool find_period; /* a start or an end that is not given is looked for */
};

struct layout {
    struct deployment *deployment;
    const struct pd0_survey *survey;
    struct schema schema;   /* its global attributes are the sink's to fill in */
    struct buffer bindings; /* one for each variable */
    struct currents_plan currents;
    bool pack;
    size_t cell_dimensions[PD0_AXES], dive_dimension, dive_depth_dimension;
    size_t most_cells, usual_frame; /* of an ensemble: cells on any axis, and bytes */
    struct buffer waves;            /* of struct wave_column */
};

/* For a deployment that has been examined. It leaves the results of the checks in the recording.
 * The layout must stay where it is. Call layout_free whatever the result. */
bool layout_plan(struct layout *layout, struct deployment *deployment,
                 struct layout_options options, struct error *error);

/* After that, and after dive_pass if the dives are wanted. */
bool layout_add_variables(struct layout *layout, struct error *error);
void layout_free(struct layout *layout);

static inline const struct binding *layout_binding(const struct layout *layout, size_t variable)
{
    return (const struct binding *)layout->bindings.data + variable;
}

/* For variables on other rows than the ensembles. The first adds such a dimension, for rows of up
 * to `cells` values, and gives its place. The second adds a variable, which is then described. */
size_t layout_add_rows(struct layout *layout, const char *name, uint64_t length, size_t cells);
struct variable *layout_add(struct layout *layout, const char *name, const struct binding *binding);

/* NULL if the deployment has no such variable, or if `name` is NULL. */
const struct binding *layout_find(const struct layout *layout, const char *name);

/* The value of a recorded series, if it is the same throughout; else NAN. */
double layout_constant(const struct layout *layout, const char *name);

/* Binds any row of the table, in its own type. False if the deployment cannot give its values. */
bool layout_bind(const struct layout *layout, const struct variable_row *row,
                 struct binding *binding);

#endif
