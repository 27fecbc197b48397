#include "publish/passes.h"

#include "base/progress.h"
#include "publish/reduction.h"
#include "publish/screen.h"

#include <stdlib.h>

/* Loading and reducing are serial, so more threads would only take memory. */
#define MOST_THREADS 3

struct pass {
    const struct product *product;
    struct reduction reduction;
    struct loader *loader;
    struct progress progress;
    bool scouting; /* it reads only the clocks and the way up */
    int64_t lead_of_up;
};

struct worker {
    struct pass *pass;
    struct load load;
    struct screen *screen; /* NULL while scouting */
};

static void destroy(void *own)
{
    struct worker *worker = own;
    load_free(&worker->load);
    screen_free(worker->screen);
    free(worker);
}

static void *create(void *shared)
{
    struct pass *pass = shared;
    struct worker *worker = calloc(1, sizeof *worker);
    if (!worker)
        return NULL;
    worker->pass = pass;
    worker->screen = pass->scouting ? NULL : screen_new(pass->product);
    if (pass->scouting || worker->screen)
        return worker;
    destroy(worker);
    return NULL;
}

static bool load(void *own, uint64_t batch, struct pipeline_turn *turn, struct error *error)
{
    struct worker *worker = own;
    return loader_next(worker->pass->loader, batch, &worker->load, turn, error);
}

static bool work(void *own, struct error *error)
{
    struct worker *worker = own;
    (void)error;
    if (worker->screen)
        screen_run(worker->screen, &worker->load);
    return true;
}

static bool store(void *own, struct error *error)
{
    struct worker *worker = own;
    struct pass *pass = worker->pass;
    const struct load *loaded = &worker->load;
    bool ok = true;
    progress_update(&pass->progress, loaded->progress);
    for (size_t row = 0; ok && row < loaded->count; row++) {
        const struct pd0_ensemble *ensemble = &loaded->batch.rows[loaded->before + row];
        bool up = screen_faces_up(pass->product, ensemble);
        struct strip cells;
        if (worker->screen) {
            screen_row(worker->screen, loaded, row, &cells);
            ok = reduction_take(&pass->reduction, loaded->first + row, &cells, up, error);
        } else if (reduction_is_in_water(&pass->reduction, ensemble->time)) {
            leaps_note(&pass->reduction.leaps, loaded->first + row, ensemble->time);
            pass->lead_of_up += up ? 1 : -1;
        }
    }
    return ok;
}

static bool run_pass(struct pass *pass, struct recording *recording, struct error *error)
{
    const struct layout *layout = &pass->product->layout;
    const struct pipeline pipeline = {pass,
                                      schema_batches(&layout->schema),
                                      LESSER(pass->product->publication->jobs, MOST_THREADS),
                                      create,
                                      destroy,
                                      load,
                                      work,
                                      store};
    uint64_t total = sources_size(recording->sources, recording->count);
    pass->progress = progress_start(pass->scouting ? "checking the clock" : "publishing", total);
    pass->loader = loader_new(layout, recording, NULL);
    bool ok = (pass->loader || FAIL_MEMORY(error)) && pipeline_run(&pipeline, error);
    progress_finish(&pass->progress);
    loader_free(pass->loader);
    return ok;
}

/* Only a recording whose clock runs back, or whose head turns over, needs this extra reading. */
static bool scout(struct pass *pass, struct recording *recording, struct error *error)
{
    const struct pd0_survey *survey = &recording->survey;
    const struct deployment_facts *given = &pass->product->metadata.facts;
    bool *facing_up = &pass->reduction.yield->facing_up;
    bool turns = given->orientation == ORIENTATION_AS_RECORDED && survey->facing_up > 0 &&
                 survey->facing_up < survey->ensembles;
    *facing_up = recording_faces_up(recording, given);
    if (!turns && survey->clock_setbacks.count == 0)
        return true;
    pass->scouting = true;
    bool ok = run_pass(pass, recording, error) &&
              (leaps_settle(&pass->reduction.leaps) || FAIL_MEMORY(error));
    pass->scouting = false;
    *facing_up = pass->lead_of_up > 0;
    return ok;
}

bool spool_recording(const struct product *product, struct recording *recording,
                     struct spool *spool, struct yield *yield, struct error *error)
{
    struct pass pass = {.product = product};
    bool ok = (reduction_start(&pass.reduction, product, spool, yield) || FAIL_MEMORY(error)) &&
              scout(&pass, recording, error) && run_pass(&pass, recording, error) &&
              reduction_finish(&pass.reduction, error);
    reduction_free(&pass.reduction);
    return ok;
}
