#include "deployment/dive_pass.h"

#include "currents/dives/cutting.h"
#include "currents/geometry/profile.h"
#include "deployment/currents_input.h"
#include "deployment/second_pass.h"

/* One thread at a time uses the cutter, so all can have it as their own. */
static void *share_cutter(void *cutter)
{
    return cutter;
}

static void keep_cutter(void *cutter)
{
    (void)cutter;
}

static bool cut_batch(void *cutter, const struct batch *batch, struct error *error)
{
    (void)error;
    for (size_t row = 0; row < batch->rows.count; row++) {
        struct passing_cell cells[MOST_CELLS];
        const struct dive_ensemble ensemble = currents_dive_ensemble(batch->currents, row, cells);
        dive_cutter_add(cutter, &ensemble);
    }
    return true;
}

bool dive_pass(struct layout *layout, unsigned jobs, struct error *error)
{
    struct recording *recording = &layout->deployment->recording;
    const struct recording_view view = recording_view_of(recording);
    if (recording->without_dives || !dives_can_be_cut(&layout->currents, &view))
        return true;
    struct dive_cutter *cutter = dive_cutter_new(&layout->currents, &view);
    const struct batch_sink sink = {.activity = "finding dives",
                                    .shared = cutter,
                                    .derivation = DERIVE_FOR_DIVES,
                                    .create = share_cutter,
                                    .destroy = keep_cutter,
                                    .store = cut_batch};
    bool ok = (cutter || FAIL_MEMORY(error)) && second_pass(layout, &sink, jobs, error) &&
              (dive_cutter_finish(cutter) || FAIL_MEMORY(error));
    dive_cutter_free(cutter);
    if (dives_give_currents(&layout->currents.dives))
        recording->checks.absence = NULL;
    return ok;
}
