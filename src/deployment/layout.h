/* The file that a recording becomes: its schema, and where each variable's values come from. */
#ifndef PD0NC_DEPLOYMENT_LAYOUT_H
#define PD0NC_DEPLOYMENT_LAYOUT_H

#include "currents/currents.h"
#include "deployment/conversion.h"
#include "deployment/recording.h"
#include "netcdf/schema.h"

enum origin {
    FROM_SCHEMA, /* a scalar or an axis */
    FROM_COLUMN,
    FROM_CELL_GEOMETRY,
    FROM_INSTRUMENT_CLOCK,
    FROM_LOGGER_CLOCK,
    FROM_LATITUDE,
    FROM_LONGITUDE,
    FROM_CURRENTS,
};

struct binding {
    enum origin origin;
    const struct pd0_column *column;
    size_t index;  /* of the axis, or of the variable in the plan for currents */
    bool constant; /* a series with one value throughout */
};

struct layout {
    const struct conversion *conversion;
    const struct recording *recording;
    struct schema schema;
    struct buffer bindings; /* one for each variable */
    struct currents_plan currents;
    size_t cell_dimensions[PD0_AXES];
    size_t most_cells;
};

void layout_free(struct layout *layout);

static inline const struct binding *layout_binding(const struct layout *layout, size_t variable)
{
    return (const struct binding *)layout->bindings.data + variable;
}

struct variable *layout_add(struct layout *layout, const char *name, enum value_type type,
                            struct binding binding);

#endif
