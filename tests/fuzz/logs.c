/* Fuzzes the scripts of text logs. Any text, in any encoding, comes back from its script; and a
 * damaged script does no harm. */
#include "base/bytes.h"
#include "base/files.h"
#include "fuzz/fuzz.h"
#include "input/stream.h"
#include "residue/recite.h"
#include "residue/transcribe.h"

static bool keep_text(void *buffer, const uint8_t *text, size_t size, struct error *error)
{
    (void)error;
    buffer_append(buffer, text, size);
    return true;
}

static bool keep_sections(void *buffer, const struct buffer *sections, struct error *error)
{
    return keep_text(buffer, sections->data, sections->length, error);
}

static bool give_section(void *cursor, struct buffer *section, struct error *error)
{
    const uint8_t *head = cursor_bytes(cursor, RECIPE_SECTION_HEAD);
    const uint8_t *bytes = head ? cursor_bytes(cursor, le_to_u32(head)) : NULL;
    section->length = 0;
    return bytes && keep_text(section, bytes, le_to_u32(head), error);
}

static bool recite(struct cursor script, struct source *log, struct buffer *text)
{
    struct error error;
    struct reciter reciter = {"archive", give_section, &script, keep_text, text};
    struct stream *stream = stream_new(log, 1, STREAM_PEEK);
    uint8_t binary[61];
    bool ok = true;
    reciter_start(&reciter, log->unit);
    for (size_t got = 1; ok && got > 0;)
        ok = stream_read(stream, binary, sizeof binary, &got, &error) &&
             reciter_add(&reciter, binary, got, &error);
    ok = ok && reciter_finish(&reciter, &error);
    stream_free(stream);
    reciter_free(&reciter);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    struct buffer script = {0};
    struct buffer text = {0};
    struct source log = {"log", "log", open_scratch_file(&error), .length = size,
                         .unit = unit_of(data, size)};
    require(write_all(log.spool, data, size));
    for (log.encoding = ENCODING_HEX; size > 0 && log.encoding < ENCODINGS; log.encoding++) {
        script.length = text.length = 0;
        require(transcribe_logs(&log, 1, keep_sections, &script, &error));
        require(recite((struct cursor){script.data, script.data + script.length}, &log, &text));
        require(text.length == size && memcmp(text.data, data, size) == 0);
        script.data[RECIPE_SECTION_HEAD + data[0] % (script.length - RECIPE_SECTION_HEAD)] ^=
            data[size - 1];
        (void)recite((struct cursor){script.data, script.data + script.length}, &log, &text);
    }
    source_close(&log);
    buffer_free(&script);
    buffer_free(&text);
    return 0;
}
