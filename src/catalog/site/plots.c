#include "catalog/site/plots.h"

#include "base/files.h"
#include "base/isolate.h"
#include "base/log.h"
#include "base/pool.h"
#include "base/text.h"
#include "catalog/site/folder.h"
#include "catalog/site/wording.h"
#include "ingest/run.h"
#include "plot/plot.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Two cores draw about ten plots a second. So many are drawn in one run, which makes a delivery
 * whole. If more are missing, the tree is large and slow to read, and a run draws only a share. */
#define MOST_DRAWN_AT_ONCE 400
#define SHARE_OF_A_RUN 100
#define PNG_SIGNATURE "\x89PNG\r\n\x1A\n"
/* Ours are well under 1 MiB. */
#define LARGEST_PICTURE (16 * MIB)

const char *const plot_excuses[PLOT_STATES] = {
    [PLOT_WAITING] = "will be drawn by a later run, or at once with <code>--plot</code>",
    [PLOT_REFUSED] = "could not be drawn",
    [PLOT_NO_CAIRO] = "could not be drawn, as this pd0nc was built without cairo",
};

struct plotting {
    struct plots *plots;
    const struct catalog *catalog;
    const char *folder;
    bool every_plot; /* even those that were refused */
    size_t *queue;   /* the entries to draw */
};

/* A power cut can leave an empty one. */
static bool is_whole(const char *path, struct stat *status)
{
    return path && lstat(path, status) == 0 && S_ISREG(status->st_mode) && status->st_size > 0;
}

/* Removes the site's file unless it is wanted and whole. */
static bool keeps(const char *folder, struct site_name name, bool is_wanted)
{
    struct stat status;
    char *path = path_join(folder, name.text);
    bool is_kept = is_wanted && is_whole(path, &status);
    if (path && !is_kept)
        unlink(path);
    free(path);
    return is_kept;
}

/* As ingest judges a picture, it must be no older than the file that it shows. */
static bool copy_from_beside(const char *folder, const struct catalog_entry *entry)
{
    const char *path = entry->texts[TEXT_PATH];
    char *beside = text_ends_with(path, ".nc") ? picture_path(path) : NULL;
    struct buffer picture = {0};
    struct stat status;
    struct error ignored;
    bool ok = is_whole(beside, &status) && modified_at(&status) >= entry->figures.modified &&
              file_starts_with(beside, PNG_SIGNATURE, strlen(PNG_SIGNATURE)) &&
              text_read_file(&picture, beside, LARGEST_PICTURE, &ignored) &&
              folder_write(folder, plot_name(entry).text, &picture, &ignored);
    buffer_free(&picture);
    free(beside);
    return ok;
}

static enum plot_state without_drawing(const struct plotting *work,
                                       const struct catalog_entry *entry)
{
    enum entry_kind kind = entry->figures.kind;
    if (kind != ENTRY_ARCHIVE && kind != ENTRY_PUBLISHED)
        return PLOT_NONE;
    bool refused = keeps(work->folder, refusal_name(entry), !work->every_plot);
    if (keeps(work->folder, plot_name(entry), true) || copy_from_beside(work->folder, entry))
        return PLOT_READY;
    return refused ? PLOT_REFUSED : plot_available() ? PLOT_WAITING : PLOT_NO_CAIRO;
}

static bool draw(const void *png, const char *path, struct buffer *answer, struct error *error)
{
    (void)answer;
    return plot(path, png, true, error);
}

/* The answer is the error, if there is one. */
static bool draw_item(void *context, size_t item, struct buffer *answer)
{
    const struct plotting *work = context;
    const struct catalog_entry *entry = &work->catalog->entries[work->queue[item]];
    char *png = path_join(work->folder, plot_name(entry).text);
    struct error error = {0};
    if (!(png ? call_isolated(draw, png, entry->texts[TEXT_PATH], NULL, &error)
              : FAIL_MEMORY(&error)))
        buffer_append(answer, &error, sizeof error);
    free(png);
    return true;
}

/* Otherwise files that can never be drawn would use up the share of every run. */
static void keep_refusal(const struct plotting *work, const struct catalog_entry *entry,
                         const char *message)
{
    struct buffer reason = {0};
    struct error ignored;
    put_without_folders(&reason, work->catalog, message);
    folder_write(work->folder, refusal_name(entry).text, &reason, &ignored);
    buffer_free(&reason);
}

static void take_item(void *context, size_t item, const uint8_t *answer, size_t size)
{
    const struct plotting *work = context;
    size_t index = work->queue[item];
    struct error error;
    work->plots->states[index] = size == 0 ? PLOT_READY : PLOT_REFUSED;
    if (size == 0)
        return;
    memcpy(&error, answer, sizeof error);
    if (error.code != DIAG_stopped)
        diagnose(DIAG_plot_left_out, NULL, "%s; its page has no plot", error.message);
    if (error.fault != FAULT_SYSTEM)
        keep_refusal(work, &work->catalog->entries[index], error.message);
}

static size_t fill_queue(const struct plotting *work)
{
    size_t count = 0;
    for (enum status status = 0; status < STATUSES; status++)
        for (size_t i = 0; i < work->catalog->count; i++)
            if (work->plots->states[i] == PLOT_WAITING &&
                status_of(&work->catalog->entries[i]) == status)
                work->queue[count++] = i;
    return work->every_plot || count <= MOST_DRAWN_AT_ONCE ? count : SHARE_OF_A_RUN;
}

static void tell_of_missing(const struct plots *plots)
{
    size_t waiting = plots->counts[PLOT_WAITING];
    size_t undrawable = plots->counts[PLOT_NO_CAIRO];
    if (waiting > 0)
        diagnose(DIAG_plots_waiting, NULL,
                 "the site lacks %zu plot%s, as a run draws only %d if over %d are missing; "
                 "run it again for more, or give --plot for all",
                 waiting, plural(waiting), SHARE_OF_A_RUN, MOST_DRAWN_AT_ONCE);
    if (undrawable > 0)
        diagnose(DIAG_plots_waiting, NULL,
                 "the site lacks %zu plot%s, as this pd0nc was built without cairo", undrawable,
                 plural(undrawable));
}

bool plots_update(struct plots *plots, const struct catalog *catalog, const char *folder,
                  unsigned jobs, bool every_plot, struct error *error)
{
    *plots = (struct plots){calloc(catalog->count + 1, sizeof *plots->states)};
    struct plotting work = {plots, catalog, folder, every_plot,
                            calloc(catalog->count + 1, sizeof *work.queue)};
    bool ok = (plots->states && work.queue) || FAIL_MEMORY(error);
    for (size_t i = 0; ok && i < catalog->count; i++)
        plots->states[i] = without_drawing(&work, &catalog->entries[i]);
    ok = ok && pool_run(&(struct pool){.name = folder,
                                       .context = &work,
                                       .items = fill_queue(&work),
                                       .processes = jobs,
                                       .death_signal = SIGTERM,
                                       .work = draw_item,
                                       .take = take_item},
                        error);
    for (size_t i = 0; ok && i < catalog->count; i++)
        plots->counts[plots->states[i]]++;
    tell_of_missing(plots);
    free(work.queue);
    return ok;
}

void plots_read_refusal(struct buffer *out, const char *folder, const struct catalog_entry *entry)
{
    char *path = path_join(folder, refusal_name(entry).text);
    struct error ignored;
    if (!path || !text_read_file(out, path, LONGEST_MESSAGE, &ignored))
        out->length = 0;
    free(path);
}
