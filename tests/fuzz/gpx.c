/* Fuzzes a track as GPX. */
#include "track/gpx.h"
#include "fuzz/fixes.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_reader(gpx_read, data, size);
}
