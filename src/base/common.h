/* What every file needs: fixed-width types, and a few macros. */
#ifndef PD0NC_BASE_COMMON_H
#define PD0NC_BASE_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#define KIB ((size_t)1024)
#define MIB (KIB * KIB)

#define PRINTF_LIKE(string, first) __attribute__((format(printf, string, first)))

/* Builds a function for AVX2 and for the baseline; the loader picks one for the processor. It
 * must be static: clang gives the clones of an external function no common name. */
#ifdef HAVE_TARGET_CLONES
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

/* Asks for memory that will soon be used, so that the wait for it overlaps other work. */
static inline void prefetch(const uint8_t *bytes, size_t size)
{
    for (size_t line = 0; line < size; line += 64)
        __builtin_prefetch(bytes + line, 0, 2);
    if (size > 0)
        __builtin_prefetch(bytes + size - 1, 0, 2);
}

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

#endif
