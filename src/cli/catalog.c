#include "catalog/formats.h"
#include "catalog/site/site.h"
#include "cli/cli.h"

#include <string.h>

static const struct format {
    const char *name;
    void (*put)(const struct catalog *catalog, struct buffer *out);
} formats[] = {{"table", catalog_put_table},
               {"csv", catalog_put_csv},
               {"json", catalog_put_json},
               {"stac", catalog_put_stac}};

static const struct format *find_format(const char *name, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (!name || strcmp(name, formats[i].name) == 0)
            return &formats[i];
    error_set(error, DIAG_bad_option, "--format takes table, csv, json or stac, not '%s'", name);
    return NULL;
}

static bool print_catalog(const struct catalog *catalog, const struct format *format,
                          struct error *error)
{
    struct buffer out = {0};
    format->put(catalog, &out);
    return print_buffer(&out, error);
}

static bool check_options(const struct call *call, struct error *error)
{
    if (call->folder && call->format)
        return FAIL(error, DIAG_bad_option, "--html and --format cannot be combined");
    return call->folder || !(call->plot || call->force) ||
           FAIL(error, DIAG_bad_option, "--plot and --force are for --html");
}

static enum fault run(const struct call *call)
{
    struct error error;
    struct catalog catalog = {0};
    const struct site_options site = {call->folder, call->convert.jobs, call->force, call->plot};
    const struct format *format = find_format(call->format, &error);
    bool ok = format && check_options(call, &error) &&
              catalog_gather(&catalog, call->operands, call->operand_count, site.jobs, &error) &&
              (site.folder ? site_write(&catalog, &site, &error)
                           : print_catalog(&catalog, format, &error));
    catalog_free(&catalog);
    return conclude(ok, &error);
}

const struct command catalog_command = {
    .name = "catalog",
    .usage = "[OPTION]... FILE|FOLDER...",
    .summary = "list what a tree of archives holds, and what needs attention",
    .details = "Reads the headers of the archives and published files that are given or lie below\n"
               "a folder, and lists when and where each is from, its checks and its warnings. The\n"
               "sources that ingest could not convert or publish are listed too, with the cause.",
    .examples = "  pd0nc catalog /data/archive\n"
                "  pd0nc catalog --html site /data/archive\n"
                "  pd0nc catalog --format csv /data/archive > holdings.csv\n"
                "  pd0nc catalog --format stac /data/archive > holdings.geojson\n",
    .takes = TAKES_CATALOG | TAKES_JOBS | TAKES_FORCE,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
