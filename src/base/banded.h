/* A symmetric, positive definite matrix whose values lie near its diagonal. */
#ifndef PD0NC_BASE_BANDED_H
#define PD0NC_BASE_BANDED_H

#include "base/common.h"

#include <complex.h>

struct banded {
    double *values; /* NULL if memory was short */
    size_t width;   /* the values to the right of the diagonal in each row */
};

/* All 0. Each of the other functions works on the first `size` rows and columns. */
struct banded banded_new(size_t most_rows, size_t width);
void banded_free(struct banded *matrix);
void banded_clear(struct banded *matrix, size_t size);

/* From the diagonal on. */
static inline double *banded_row(const struct banded *matrix, size_t row)
{
    return matrix->values + row * (matrix->width + 1);
}

/* Replaces it by its Cholesky factor. False if it is not positive definite. */
bool banded_factor(struct banded *matrix, size_t size);

/* With that factor, replaces a right-hand side by the solution. */
void banded_solve(const struct banded *factor, size_t size, double complex *vector);

#define BANDED_WIDEST 260

/* Replaces that factor by the band of the matrix's inverse. Its width is at most BANDED_WIDEST. */
void banded_invert(struct banded *factor, size_t size);

#endif
