/* The factor is the upper triangle U for which the matrix is U'U. */
#include "base/banded.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct banded banded_new(size_t most_rows, size_t width)
{
    return (struct banded){calloc(most_rows * (width + 1), sizeof(double)), width};
}

void banded_free(struct banded *matrix)
{
    free(matrix->values);
    matrix->values = NULL;
}

void banded_clear(struct banded *matrix, size_t size)
{
    memset(matrix->values, 0, size * (matrix->width + 1) * sizeof(double));
}

static size_t width_at(const struct banded *matrix, size_t size, size_t row)
{
    return LESSER(matrix->width, size - 1 - row);
}

bool banded_factor(struct banded *matrix, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        double *row = banded_row(matrix, i);
        size_t width = width_at(matrix, size, i);
        if (!(*row > 0))
            return false;
        double pivot = sqrt(*row);
        for (size_t k = 0; k <= width; k++)
            row[k] /= pivot;
        for (size_t k = 1; k <= width; k++)
            for (size_t column = k; column <= width; column++)
                banded_row(matrix, i + k)[column - k] -= row[k] * row[column];
    }
    return true;
}

void banded_solve(const struct banded *factor, size_t size, double complex *vector)
{
    for (size_t i = 0; i < size; i++) {
        const double *row = banded_row(factor, i);
        vector[i] /= *row;
        for (size_t k = 1; k <= width_at(factor, size, i); k++)
            vector[i + k] -= row[k] * vector[i];
    }
    for (size_t i = size; i-- > 0;) {
        const double *row = banded_row(factor, i);
        for (size_t k = 1; k <= width_at(factor, size, i); k++)
            vector[i] -= row[k] * vector[i + k];
        vector[i] /= *row;
    }
}

static double value_at(const struct banded *matrix, size_t row, size_t column)
{
    return banded_row(matrix, LESSER(row, column))[GREATER(row, column) - LESSER(row, column)];
}

/* U times the inverse is the inverse of U', which is 0 above its diagonal. So each row follows from
 * the band of the rows below it. */
void banded_invert(struct banded *factor, size_t size)
{
    for (size_t i = size; i-- > 0;) {
        double *row = banded_row(factor, i);
        double own[BANDED_WIDEST + 1];
        size_t width = width_at(factor, size, i);
        memcpy(own, row, (width + 1) * sizeof *own);
        for (size_t column = width + 1; column-- > 0;) {
            double sum = column == 0 ? 1 / *own : 0;
            for (size_t k = 1; k <= width; k++)
                sum -= own[k] * value_at(factor, i + k, i + column);
            row[column] = sum / *own;
        }
    }
}
