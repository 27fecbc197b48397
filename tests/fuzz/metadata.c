/* Fuzzes the metadata files. A byte of 1 ends the first layer and starts a second. */
#include "metadata/metadata.h"
#include "fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_sound(const struct metadata *metadata)
{
    const struct deployment_facts *facts = &metadata->facts;
    if (!isnan(facts->latitude) != !isnan(facts->longitude))
        return false;
    return !(fabs(facts->latitude) > 90 || fabs(facts->longitude) > 180 ||
             facts->track_max_gap <= 0 || strchr(metadata->json, '\n'));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const paths[] = {"first.yaml", "folder/second.yaml"};
    const uint8_t *mark = memchr(data, 1, size);
    struct buffer layers[2] = {{0}};
    buffer_append(&layers[0], data, mark ? (size_t)(mark - data) : size);
    if (mark)
        buffer_append(&layers[1], mark + 1, size - layers[0].length - 1);

    struct metadata metadata;
    struct error error = {0};
    bool loaded = metadata_parse(&metadata, paths, layers, COUNT_OF(layers), &error);
    if (loaded ? !is_sound(&metadata) : error.fault != FAULT_USAGE)
        abort();
    metadata_free(&metadata);
    buffer_free(&layers[0]);
    buffer_free(&layers[1]);
    return 0;
}
