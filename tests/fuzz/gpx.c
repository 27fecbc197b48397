/* Fuzzes a track as GPX. */
#include "fuzz/fixes.h"
#include "track/gpx_track.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_reader(gpx_track_read, data, size);
}
