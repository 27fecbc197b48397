#include "ingest/stray.h"

#include "base/files.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool stray_seems_metadata(const char *name)
{
    static const char *const endings[] = {".yaml", ".yml", ".yaml.txt", ".yml.txt"};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (strlen(name) > strlen(endings[i]) &&
            strcasecmp(name + strlen(name) - strlen(endings[i]), endings[i]) == 0)
            return true;
    return false;
}

/* Takes `path`. */
static bool exists(char *path)
{
    bool found = !path || access(path, F_OK) == 0;
    free(path);
    return found;
}

bool stray_is_unread(const struct run *run, const char *below, const char *path, bool joined)
{
    const struct ingestion *call = run->call;
    const char *name = path_base(path);
    int folder = (int)(name - path);
    int stem = (int)(strlen(name) - strlen(".yaml"));
    for (size_t i = 0; i < call->metadata_count; i++)
        if (same_file(path, call->metadata[i]))
            return false;
    if (call->profile && same_file(path, call->profile))
        return false;
    /* Alone, this name is an error of its folder's recordings. */
    if (strcmp(name, "deployment.yml") == 0)
        return exists(string_printf("%.*sdeployment.yaml", folder, path));
    if (!text_ends_with(name, ".yaml"))
        return true;
    /* A recording's own layer may outlast the recording. */
    return strcmp(name, "deployment.yaml") != 0 &&
           !exists(string_printf("%.*s", folder + stem, path)) &&
           (joined || !exists(string_printf("%s/%s/%.*s.nc", call->archive, below, stem, name)));
}
