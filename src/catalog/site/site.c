#include "catalog/site/site.h"

#include "base/files.h"
#include "base/log.h"
#include "base/pool.h"
#include "base/safe_file.h"
#include "base/text.h"
#include "catalog/site/entry_page.h"
#include "catalog/site/folder.h"
#include "catalog/site/html.h"
#include "catalog/site/index_page.h"
#include "catalog/site/plots.h"
#include "deployment/provenance.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Near the start of assets/index.html, and of every index.html that a release has written. */
#define OUR_MARK "<meta name=\"generator\" content=\"pd0nc catalog\">"
/* Enough that starting the process costs little. */
#define PAGES_PER_CHILD 64

struct site {
    const struct catalog *catalog;
    char *folder; /* SITE_FOLDER */
    struct plots plots;
    struct error failure; /* of a page */
};

static bool check_index(const char *path, bool force, struct error *error)
{
    char start[512];
    struct stat status;
    if (force || lstat(path, &status) != 0)
        return safe_file_check(path, force, error);
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    ssize_t got = fd < 0 ? -1 : read_at(fd, start, sizeof start, 0);
    if (fd >= 0)
        close(fd);
    return (got > 0 && memmem(start, (size_t)got, OUR_MARK, strlen(OUR_MARK))) ||
           FAIL(error, DIAG_output_exists,
                "%s: is not a page that pd0nc wrote; name another folder, or --force replaces it",
                path);
}

/* `act` is folder_check or folder_write. */
static bool for_each_asset(const struct site *site,
                           bool (*act)(const char *folder, const char *name,
                                       const struct buffer *content, struct error *error),
                           struct error *error)
{
    struct buffer text = {0};
    bool ok = true;
    for (const struct embedded_file *asset = site_assets; ok && asset->name; asset++) {
        text.length = 0;
        buffer_puts(&text, (const char *)asset->text);
        ok = text_ends_with(asset->name, ".html") || act(site->folder, asset->name, &text, error);
    }
    buffer_free(&text);
    return ok;
}

static bool write_scripts(const struct site *site, struct error *error)
{
    struct buffer text = {0};
    index_put_data(&text, site->catalog);
    bool ok = folder_write(site->folder, "entries.js", &text, error) &&
              for_each_asset(site, folder_write, error);
    buffer_free(&text);
    return ok;
}

/* Sets `*is_read` if the entry's file gave its details. NULL leaves that unopened. */
static bool write_page(const struct site *site, size_t index, bool *is_read, struct error *error)
{
    struct entry_page page = {site->catalog, &site->catalog->entries[index], site->folder,
                              site->plots.states[index]};
    struct buffer html = {0};
    if (is_read)
        *is_read = entry_page_read(&page);
    entry_page_put(&html, &page);
    bool ok = folder_write(site->folder, page_name(page.entry).text, &html, error);
    attributes_free(&page.globals);
    buffer_free(&html);
    return ok;
}

/* The answer is the error, if there is one. HDF5 is not trusted after a file that it refused. */
static bool write_in_child(void *context, size_t item, struct buffer *answer)
{
    struct error error = {0};
    bool is_read = false;
    if (!write_page(context, item, &is_read, &error))
        buffer_append(answer, &error, sizeof error);
    return is_read;
}

static void take_answer(void *context, size_t item, const uint8_t *answer, size_t size)
{
    struct site *site = context;
    (void)item;
    if (size == sizeof site->failure)
        memcpy(&site->failure, answer, size);
}

static void write_without_details(void *context, size_t item, int signal)
{
    struct site *site = context;
    (void)signal;
    write_page(site, item, NULL, &site->failure);
}

static bool write_pages(struct site *site, unsigned jobs, struct error *error)
{
    const struct pool pool = {.name = site->folder,
                              .context = site,
                              .items = site->catalog->count,
                              .processes = jobs,
                              .death_signal = SIGTERM,
                              .fixed_share = PAGES_PER_CHILD,
                              .work = write_in_child,
                              .take = take_answer,
                              .lose = write_without_details};
    bool ok = pool_run(&pool, error);
    if (ok && site->failure.fault != FAULT_NONE)
        *error = site->failure;
    return ok && site->failure.fault == FAULT_NONE;
}

static bool write_index(const struct site *site, int64_t now, struct safe_file *index,
                        struct error *error)
{
    struct buffer html = {0};
    index_put_page(&html, site->catalog, &site->plots, now);
    bool ok =
        (!html.failed || FAIL_MEMORY(error)) &&
        (write_all(index->fd, html.data, html.length) || FAIL_ERRNO(error, index->path, "write")) &&
        safe_file_commit(index, true, error);
    buffer_free(&html);
    return ok;
}

bool site_write(const struct catalog *catalog, const struct site_options *options,
                struct error *error)
{
    struct site site = {catalog, path_join(options->folder, SITE_FOLDER)};
    char *path = path_join(options->folder, "index.html");
    /* It is opened first, since its lock keeps a second run out of the whole site. */
    struct safe_file index = {0};
    /* Without an index of ours, a main.js or a site.css may be somebody else's. */
    bool may_replace = options->force || (path && access(path, F_OK) == 0);
    int64_t now;
    bool ok = ((site.folder && path) || FAIL_MEMORY(error)) && creation_time(&now, error) &&
              make_folders(options->folder, error) && check_index(path, options->force, error) &&
              safe_file_open(&index, path, error) && make_folders(site.folder, error) &&
              (may_replace || for_each_asset(&site, folder_check, error)) &&
              plots_update(&site.plots, catalog, site.folder, options->jobs, options->every_plot,
                           error) &&
              write_pages(&site, options->jobs, error) && write_scripts(&site, error) &&
              folder_sweep(site.folder, catalog, error) && write_index(&site, now, &index, error);
    if (ok)
        log_result("wrote %s", path);
    safe_file_discard(&index);
    free(site.plots.states);
    free(site.folder);
    free(path);
    return ok;
}
