#include "base/banded.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define SIZE 4
#define WIDTH 2

/* From the diagonal on. The 99s lie outside the matrix, and must not count. */
static const double rows[SIZE][WIDTH + 1] = {{4, -2, 2}, {10, 2, 3}, {6, -1, 99}, {3, 99, 99}};

static struct banded make_matrix(void)
{
    struct banded matrix = banded_new(SIZE, WIDTH);
    assert_non_null(matrix.values);
    for (size_t i = 0; i < SIZE; i++)
        for (size_t k = 0; k <= WIDTH; k++)
            banded_row(&matrix, i)[k] = rows[i][k];
    return matrix;
}

static void assert_near(double complex found, double complex expected)
{
    assert_true(cabs(found - expected) < 1e-12);
}

/* The right-hand sides are the matrix times (1, 2, 3, 4), and times (1, 0, 0, -1). */
static void it_solves_for_both_components(void **state)
{
    static const double real[SIZE] = {6, 36, 20, 15};
    static const double imaginary[SIZE] = {4, -5, 3, -3};
    static const double solution[SIZE] = {1, 0, 0, -1};
    struct banded matrix = make_matrix();
    double complex vector[SIZE];
    (void)state;
    for (size_t i = 0; i < SIZE; i++)
        vector[i] = __builtin_complex(real[i], imaginary[i]);
    assert_true(banded_factor(&matrix, SIZE));
    banded_solve(&matrix, SIZE, vector);
    for (size_t i = 0; i < SIZE; i++)
        assert_near(vector[i], __builtin_complex((double)i + 1, solution[i]));
    banded_free(&matrix);
}

/* The inverse is the cofactors over the determinant. */
static void it_gives_the_band_of_the_inverse(void **state)
{
    static const double cofactors[SIZE][WIDTH + 1] = {
        {92, 52, -60}, {56, -48, -72}, {72, 72}, {144}};
    const double determinant = 144;
    struct banded matrix = make_matrix();
    (void)state;
    assert_true(banded_factor(&matrix, SIZE));
    banded_invert(&matrix, SIZE);
    for (size_t i = 0; i < SIZE; i++)
        for (size_t k = 0; k <= WIDTH && i + k < SIZE; k++)
            assert_near(banded_row(&matrix, i)[k], cofactors[i][k] / determinant);
    banded_free(&matrix);
}

/* The last pivot is 1 where that value is 3. */
static void it_refuses_a_matrix_that_is_not_positive_definite(void **state)
{
    struct banded matrix = make_matrix();
    (void)state;
    *banded_row(&matrix, SIZE - 1) = 1.9;
    assert_false(banded_factor(&matrix, SIZE));
    banded_clear(&matrix, SIZE);
    assert_false(banded_factor(&matrix, 1));
    banded_free(&matrix);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_solves_for_both_components),
        cmocka_unit_test(it_gives_the_band_of_the_inverse),
        cmocka_unit_test(it_refuses_a_matrix_that_is_not_positive_definite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
