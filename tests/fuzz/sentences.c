/* Fuzzes a track as a log of NMEA sentences. */
#include "track/sentences.h"
#include "fuzz/fixes.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_reader(sentences_read, data, size);
}
