#include "deployment/dive_values.h"

#include "deployment/values.h"

#include <string.h>

static const struct dives *dives_of(const struct binding *binding)
{
    return &binding->currents->dives;
}

static void fill_unknown(enum value_type type, void *values, size_t count)
{
    for (size_t i = 0; type == VALUE_FLOAT && i < count; i++)
        if (isnan(((float *)values)[i]))
            ((float *)values)[i] = MISSING;
    for (size_t i = 0; type == VALUE_DOUBLE && i < count; i++)
        if (isnan(((double *)values)[i]))
            ((double *)values)[i] = fill_value(type);
}

void dive_values_read(const struct binding *binding, size_t first, size_t count, void *values)
{
    const struct variable_row *row = binding->row;
    size_t size = value_size(row->type);
    uint8_t *out = values;
    for (size_t i = first; i < first + count; i++) {
        const struct dive *dive = dives_at(dives_of(binding), i);
        for (size_t depth = 0; depth < binding->cells; depth++, out += size) {
            const struct dive_node node = dives_node(dives_of(binding), dive, depth);
            const void *holder = row->dimensions & BY_DIVE_DEPTH ? (const void *)&node : dive;
            memcpy(out, (const uint8_t *)holder + row->member, size);
        }
    }
    fill_unknown(row->type, values, count * binding->cells);
}

bool has_dives(const struct binding *binding)
{
    return dives_count(dives_of(binding)) > 0;
}

bool has_waypoints(const struct binding *binding)
{
    return dives_of(binding)->waypoints.length > 0;
}

void reckoned_latitudes(const struct binding *binding, const struct batch *batch, void *values)
{
    dives_locate(dives_of(binding), batch->rows, POSITION_LATITUDE, values);
    fill_unknown(VALUE_DOUBLE, values, batch->rows.count);
}

void reckoned_longitudes(const struct binding *binding, const struct batch *batch, void *values)
{
    dives_locate(dives_of(binding), batch->rows, POSITION_LONGITUDE, values);
    fill_unknown(VALUE_DOUBLE, values, batch->rows.count);
}

void describe_dive_depth(const struct binding *binding, struct variable *variable)
{
    const struct dives *dives = dives_of(binding);
    for (size_t i = 0; i < dives->depths; i++)
        buffer_append(&variable->values, &(float){(float)((double)i * dives->node_step)},
                      sizeof(float));
}

void refusal_flags(struct attributes *list)
{
    double values[REFUSALS];
    for (enum refusal refusal = 0; refusal < REFUSALS; refusal++) {
        values[refusal] = refusal;
        attributes_extend(list, "flag_meanings", " ", refusal_rows[refusal].name);
    }
    attributes_set_numbers(list, "flag_values", VALUE_I8, values, REFUSALS);
}
