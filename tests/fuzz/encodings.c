/* Fuzzes the text decoders: the result does not depend on where a read ends. */
#include "input/encodings.h"

#include "fuzz/fuzz.h"

#include <string.h>

static struct buffer decode(enum encoding encoding, const uint8_t *data, size_t size, size_t step)
{
    struct text_log_decoder decoder = {encoding};
    struct buffer out = {0};
    for (size_t at = 0; at < size; at += step)
        text_log_decode(&decoder, data + at, LESSER(step, size - at), &out);
    text_log_decode(&decoder, data, 0, &out);
    text_log_decoder_free(&decoder);
    return out;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (enum encoding encoding = ENCODING_HEX; size > 0 && encoding < ENCODINGS; encoding++) {
        struct buffer whole = decode(encoding, data, size, size);
        struct buffer pieces = decode(encoding, data, size, data[0] + 1U);
        require(whole.length == pieces.length && whole.length <= size);
        require(whole.length == 0 || memcmp(whole.data, pieces.data, whole.length) == 0);
        buffer_free(&whole);
        buffer_free(&pieces);
    }
    return 0;
}
