/* Fuzzes packed files: whatever they hold, a member's name is a plain one. */
#include "input/container.h"
#include "base/files.h"
#include "fuzz/fuzz.h"

#include <string.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {0};
    struct container container = {0};
    struct source packed = {"in", "in", open_scratch_file(&error), .length = size, .size = size};
    int to = open_scratch_file(&error);
    require(to >= 0 && write_all(packed.spool, data, size));
    (void)container_unpack(&container, &packed, to, &error);
    const struct held_source *held = (const struct held_source *)container.sources.data;
    for (size_t i = 0; i < container.sources.length / sizeof *held; i++)
        require(!strchr(held[i].name, '/') && held[i].name[strspn(held[i].name, ".")]);
    container_free(&container);
    source_close(&packed);
    close(to);
    return 0;
}
