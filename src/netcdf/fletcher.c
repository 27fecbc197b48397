#include "netcdf/fletcher.h"

#include <string.h>

#define MODULUS 65535U
#define LANES ((size_t)32)
/* The most rounds for which a lane's sum of sums fits in 32 bits. */
#define ROUNDS 256

struct sums {
    uint64_t words, running;
};

/* Each lane sums every 32nd word, which a compiler turns into vector additions. */
VECTORISED static void add_rounds(struct sums *sums, const uint8_t *bytes, size_t rounds)
{
    uint32_t words[LANES] = {0};
    uint32_t running[LANES] = {0};
    for (size_t round = 0; round < rounds; round++, bytes += 2 * LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            uint16_t word;
            memcpy(&word, bytes + 2 * lane, sizeof word);
            words[lane] += word;
            running[lane] += words[lane];
        }
    }
    sums->running += rounds * LANES * sums->words;
    for (size_t lane = 0; lane < LANES; lane++) {
        sums->words += words[lane];
        sums->running += LANES * running[lane] - lane * words[lane];
    }
}

/* HDF5 folds carries in, so only a sum of nothing but zeros is 0. */
static uint64_t fold(uint64_t sum)
{
    return sum == 0 ? 0 : (sum - 1) % MODULUS + 1;
}

uint32_t fletcher32(const uint8_t *bytes, size_t size)
{
    struct sums sums = {0};
    size_t at = 0;
    for (size_t rounds; (rounds = LESSER((size - at) / (2 * LANES), ROUNDS)) > 0;) {
        add_rounds(&sums, bytes + at, rounds);
        sums = (struct sums){fold(sums.words), fold(sums.running)};
        at += rounds * 2 * LANES;
    }
    for (; at < size; at += 2) {
        sums.words += bytes[at] | (at + 1 < size ? (unsigned)bytes[at + 1] << 8 : 0);
        sums.running += sums.words;
    }
    /* HDF5's words are big-endian. Modulo 65535, swapping bytes is multiplying by 256. */
    return (uint32_t)(fold(sums.running * 256) << 16 | fold(sums.words * 256));
}
