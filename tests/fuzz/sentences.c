/* Fuzzes a track as a log of NMEA sentences. */
#include "fuzz/fixes.h"
#include "track/nmea_track.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_reader(nmea_track_read, data, size);
}
