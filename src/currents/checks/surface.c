#include "currents/checks/surface.h"

/* On a moving platform each peak must stand out by itself; a fixed one's are judged together. */
float surface_distance(const struct currents_method *method, const struct pose *pose,
                       const struct pd0_ensemble *ensemble)
{
    struct echo_peak peak = echo_find_peak(method->columns.echo, ensemble,
                                           options_left_out(&method->options), pose->depth);
    if (!isnan(peak.range) &&
        (!method->moving || (peak.rise >= LEAST_BOUNDARY_RISE && peak.lead >= LEAST_BOUNDARY_LEAD)))
        return peak.range * fabsf(pose->axis_slope) * pose->stretch;
    float sum = 0;
    for (size_t beam = 0; beam < BEAMS; beam++) {
        float range =
            method->ranged ? (float)reading(method->columns.bottom_range[beam], ensemble) : NAN;
        sum += range > 0 ? range * pose->slopes[beam] : NAN;
    }
    /* Within the profile the echo would show the surface too, so such a lock is on a layer. */
    float reach = pose->first_cell + (float)pose->cells * pose->cell_length;
    return sum / BEAMS > reach ? sum / BEAMS * pose->stretch : NAN;
}

struct echo_boundary surface_listen(const struct currents_method *method,
                                    const struct recording_view *view, double usual, bool *failed)
{
    const struct currents_options *options = &method->options;
    double nominal = options->nominal_depth;
    if (!options_mostly_face_up(options, view->survey))
        return (struct echo_boundary){0};
    struct echo_boundary echo = echo_find_boundary(view, options, usual, failed);
    bool foreseen = echo_roughly_agrees(echo.typical, nominal) ||
                    fabs(usual - ATMOSPHERE - echo.typical) < method->sensor.tolerance;
    if (!echo.found && foreseen)
        echo = echo_find_boundary(view, options, echo.typical, failed);
    double reach = (double)view->survey->axes[PD0_MAIN_AXIS].farthest / 100;
    echo.found &= foreseen || echo_roughly_agrees(echo.typical, usual) ||
                  !(usual > 2 * reach || echo.typical < nominal / 2);
    return echo;
}

#define LEAST_COVARIANCE 1.0 /* m2, of depth and range; waves and noise give less */

bool surface_recedes(struct depth_series all)
{
    double count = 0;
    double depths = 0;
    double ranges = 0;
    double products = 0;
    for (size_t i = 0; i < all.count; i++) {
        double depth = all.at[i]->depth - all.at[0]->depth;
        if (isnan(all.at[i]->surface) || all.at[i]->depth_fault)
            continue;
        count++;
        depths += depth;
        ranges += all.at[i]->surface;
        products += depth * all.at[i]->surface;
    }
    return !(products / count - depths * ranges / (count * count) < -LEAST_COVARIANCE);
}
