/* An input that changes between the two passes. */
#include "base/files.h"
#include "base/log.h"
#include "convert/sink.h"
#include "deployment/archive_layout.h"
#include "deployment/examine.h"
#include "netcdf/libraries.h"
#include "residue/restore.h"
#include "unit/frames.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define INPUT "in.pd0"
#define OUTPUT "out.nc"
#define FRAMES 3
#define FRAME_SIZE 38

static struct buffer ensembles(uint8_t count, uint8_t heading)
{
    struct buffer frames = {0};
    for (uint8_t second = 0; second < count; second++) {
        const uint8_t leader[28] = {0x80, 0, second, 0, 22, 2, 24, 5, 0, second, [18] = heading};
        frame_append(&frames, &BLOCK(leader), 1);
    }
    assert_int_equal(frames.length, count * FRAME_SIZE);
    return frames;
}

static void save(struct buffer frames)
{
    int fd = open(INPUT, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    assert_true(write_all(fd, frames.data, frames.length));
    close(fd);
    buffer_free(&frames);
}

/* Pass 1 sees `first`, and pass 2 sees `second`, or no file if that is {0}. */
static struct error convert_changing(struct buffer first, struct buffer second)
{
    struct error error = {0};
    struct deployment deployment;
    struct layout layout;
    struct safe_file file;
    const struct conversion conversion = {{.jobs = 2}, &deployment, "test"};
    save(first);
    assert_true(deployment_open(
        &deployment, &(struct deployment_inputs){(const char *[]){INPUT}, 1, .jobs = 1}, &error));
    assert_true(examine_deployment(&deployment, 1, &error));
    assert_true(archive_layout_make(&layout, &conversion, &error));
    assert_true(safe_file_open(&file, OUTPUT, &error));
    if (second.data)
        save(second);
    else
        unlink(INPUT);
    if (write_archive(&conversion, &layout, &file, &error))
        assert_true(safe_file_commit(&file, true, &error));
    safe_file_discard(&file);
    layout_free(&layout);
    deployment_close(&deployment);
    return error;
}

static void note_size(void *size, const struct restored_source *source)
{
    *(uint64_t *)size = source->size;
}

static void growth_converts_what_pass_1_saw(void **state)
{
    uint64_t size = 0;
    struct error error = convert_changing(ensembles(FRAMES, 1), ensembles(FRAMES + 2, 1));
    (void)state;
    assert_int_equal(error.fault, FAULT_NONE);
    assert_true(restore(&(struct restoration){OUTPUT, NULL, false, 1, note_size, &size}, &error));
    assert_int_equal(size, FRAMES * FRAME_SIZE);
    assert_int_equal(unlink(OUTPUT), 0);
}

static struct buffer with_a_bad_frame(void)
{
    struct buffer frames = ensembles(FRAMES, 1);
    frames.data[FRAME_SIZE + 20] ^= 1;
    return frames;
}

static void any_other_change_is_an_error(void **state)
{
    const struct error errors[] = {
        convert_changing(ensembles(FRAMES, 1), ensembles(FRAMES, 2)),
        convert_changing(ensembles(FRAMES, 1), ensembles(FRAMES - 1, 1)),
        convert_changing(ensembles(FRAMES, 1), with_a_bad_frame()),
        convert_changing(with_a_bad_frame(), ensembles(FRAMES, 1)),
        convert_changing(ensembles(FRAMES, 1), (struct buffer){0}),
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        assert_int_equal(errors[i].fault, FAULT_SYSTEM);
        assert_non_null(strstr(errors[i].message, INPUT));
    }
    assert_int_equal(access(OUTPUT, F_OK), -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(growth_converts_what_pass_1_saw),
                                       cmocka_unit_test(any_other_change_is_an_error)};
    char folder[] = "passes-XXXXXX";
    archive_libraries_start();
    log_set_level(LOG_ERROR);
    if (!mkdtemp(folder) || chdir(folder) != 0)
        return 1;
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(INPUT);
    return failures || chdir("..") != 0 || rmdir(folder) != 0;
}
