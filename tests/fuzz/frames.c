/* Fuzzes the framer and the survey: each byte lands in one piece, and each ensemble adds up. */
#include "fuzz/fuzz.h"
#include "pd0/survey.h"

struct memory {
    const uint8_t *at;
    size_t left;
};

static bool read_memory(void *stream, uint8_t *data, size_t size, size_t *got, struct error *error)
{
    struct memory *memory = stream;
    (void)error;
    *got = LESSER(size, memory->left);
    memcpy(data, memory->at, *got);
    memory->at += *got;
    memory->left -= *got;
    return true;
}

static bool adds_up(const struct pd0_piece *piece)
{
    unsigned sum = 0;
    for (size_t i = 0; i + 2 < piece->length; i++)
        sum += piece->bytes[i];
    return (uint16_t)sum == le_to_u16(piece->bytes + piece->length - 2);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct pd0_source_survey source = {0};
    struct pd0_survey survey = {.sources = &source};
    struct pd0_scan *scan = pd0_scan_new(&survey);
    struct pd0_framer *framer = pd0_framer_new(read_memory, &(struct memory){data, size});
    struct pd0_piece piece;
    struct error error;
    size_t at = 0;
    for (; pd0_framer_next(framer, &piece, &error) && piece.kind != PD0_END; at += piece.length) {
        require(piece.offset == at && piece.length > 0 && piece.length <= size - at);
        require(memcmp(piece.bytes, data + at, piece.length) == 0);
        require(piece.kind == PD0_SKIPPED || adds_up(&piece));
        pd0_scan_add(scan, &piece, (struct pd0_place){0, at});
    }
    require(at == size &&
            survey.ensemble_bytes + survey.skipped_bytes + survey.waves_bytes == size);
    pd0_scan_free(scan);
    pd0_batch_free(&survey.sample.batch);
    pd0_framer_free(framer);
    return 0;
}
