/* Prints docs/settings.md from the table of settings. With --man it copies the man page from
 * standard input instead, and writes its lists of keys anew. */
#include "metadata/settings.h"

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In the man page, a section's name follows the first of these. */
#define LIST_BEGINS ".\\\" 'make reference' writes what follows, from the keys of "
#define LIST_ENDS ".\\\" The end of what it writes.\n"

static const char introduction[] =
    "# Settings\n\n"
    "These are all the keys of the three sections of a [metadata file](metadata.md) that change\n"
    "what pd0nc does. Every one is optional. That page also shows the many ways in which an angle\n"
    "or a time [may be typed](metadata.md#values).\n\n"
    "`make reference` writes this page from the tables in `src/metadata/settings/`.\n\n"
    "## deployment\n\n"
    "These keys say what the recording cannot, or [correct](corrections.md) what it gets wrong.\n";

static const char about_qc[] =
    "\n## qc\n\n"
    "Each key is a [quality test](quality.md) of `--currents`. Set it to `false` to turn the test\n"
    "off, or to a mapping of its limits. `true`, or a limit, in a later file turns it on again.\n"
    "`suspect` and `fail` must be in order once the files and the platform's defaults are "
    "merged.\n\n"
    "| Key | Its limits |\n|---|---|\n";

static const char about_publish[] =
    "\n## publish\n\n"
    "These keys tell [`pd0nc publish`](publish.md) how to average and to grid. For each, `none`\n"
    "undoes what an earlier file set.\n";

static void put_limits(const struct qc_test_row *test, struct buffer *out)
{
    for (size_t key = 0; key < QC_KEYS; key++) {
        if (test->limits[key].key) {
            buffer_separate(out, ", ");
            buffer_printf(out, "`%s`", test->limits[key].key);
        }
    }
    if (out->length == 0)
        buffer_puts(out, "none");
}

static void put_meaning(const struct setting *setting, struct buffer *out)
{
    buffer_puts(out, setting->help);
    if (setting->initial)
        buffer_printf(out, " The default is `%s`.", setting->initial);
}

static void print_and_free(struct buffer *text, const char *after)
{
    printf("%s%s", buffer_text(text), after);
    buffer_free(text);
}

static void print_table(enum section section)
{
    fputs("\n| Key | Value | Meaning |\n|---|---|---|\n", stdout);
    for (const struct setting *setting = settings; setting < settings + SETTINGS; setting++) {
        struct buffer text = {0};
        if (setting->section != section)
            continue;
        buffer_printf(&text, "| `%s` | ", setting->key);
        setting_put_takes(setting, &text);
        buffer_puts(&text, " | ");
        put_meaning(setting, &text);
        print_and_free(&text, " |\n");
    }
}

static void print_keys_that_at_top(enum at_top at_top, const char *before, const char *after)
{
    const char *joint = before;
    for (const struct setting *setting = settings; setting < settings + SETTINGS; setting++) {
        if (setting->section == SECTION_DEPLOYMENT && setting->at_top == at_top) {
            printf("%s`%s`", joint, setting->key);
            joint = ", ";
        }
    }
    fputs(after, stdout);
}

static void print_page(void)
{
    fputs(introduction, stdout);
    print_table(SECTION_DEPLOYMENT);
    print_keys_that_at_top(TOP_IS_REFUSED,
                           "\nA key has no effect unless it is indented under its section. So "
                           "these are refused at the top level: ",
                           ".\n");
    print_keys_that_at_top(TOP_IS_LABEL, "The others are only attributes there, and all but ",
                           " get a warning.\n");
    fputs(about_qc, stdout);
    for (size_t test = 0; test < QC_TESTS; test++) {
        struct buffer limits = {0};
        printf("| [`%s`](quality.md#%s) | ", qc_tests[test].name, qc_tests[test].name);
        put_limits(&qc_tests[test], &limits);
        print_and_free(&limits, " |\n");
    }
    fputs(about_publish, stdout);
    print_table(SECTION_PUBLISH);
}

/* Code becomes bold, and a link its text. Frees the text. */
static void print_roff(struct buffer *markdown)
{
    bool bold = false;
    for (const char *at = buffer_text(markdown); *at; at++) {
        const char *bracket = strchr(at, ']');
        if (*at == '`') {
            bold = !bold;
            fputs(bold ? "\\fB" : "\\fR", stdout);
        } else if (text_starts_with(at, "](")) {
            at += strcspn(at, ")");
        } else if (text_starts_with(at, "°")) {
            fputs("\\(de", stdout);
            at += strlen("°") - 1;
        } else if (*at == '-') {
            fputs("\\-", stdout);
        } else if (*at != '[' || !bracket || bracket[1] != '(') {
            putchar(*at);
        }
    }
    putchar('\n');
    buffer_free(markdown);
}

static void print_man_list(enum section section)
{
    for (size_t test = 0; section == SECTION_QC && test < QC_TESTS; test++) {
        struct buffer limits = {0};
        printf(".TP 20\n.B %s\n", qc_tests[test].name);
        put_limits(&qc_tests[test], &limits);
        print_roff(&limits);
    }
    for (const struct setting *setting = settings; setting < settings + SETTINGS; setting++) {
        struct buffer text = {0};
        if (setting->section != section)
            continue;
        printf(".TP\n.B %s\n", setting->key);
        put_meaning(setting, &text);
        buffer_puts(&text, "\nThe value is ");
        setting_put_takes(setting, &text);
        buffer_put(&text, '.');
        print_roff(&text);
    }
}

static void copy_man_page(void)
{
    char *line = NULL;
    size_t size = 0;
    bool in_list = false;
    while (getline(&line, &size, stdin) > 0) {
        in_list &= strcmp(line, LIST_ENDS) != 0;
        if (!in_list)
            fputs(line, stdout);
        for (enum section section = 0; section < SECTIONS; section++) {
            if (text_starts_with(line, LIST_BEGINS) &&
                text_starts_with(line + strlen(LIST_BEGINS), section_names[section])) {
                print_man_list(section);
                in_list = true;
            }
        }
    }
    free(line);
}

int main(int count, char **arguments)
{
    if (count > 1 && strcmp(arguments[1], "--man") == 0)
        copy_man_page();
    else
        print_page();
    return fflush(stdout) != 0;
}
