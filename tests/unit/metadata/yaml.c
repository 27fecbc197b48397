/* The YAML itself: ways of saving it, anchors, syntax errors and limits. */
#include "support.h"

static const char clean_json[] =
    "{\"depth\": 12, \"summary\": \"one two\", \"title\": \"Tromsø – “north”\", "
    "\"deployment\": {\"platform\": \"glider\"}}";

#define TITLE "title: Tromsø – “north”"
#define REST "summary: one two\ndepth: 12\ndeployment:\n  platform: glider\n"

TEST(every_encoding_gives_the_same)
{
    static const char *const encodings[] = {"UTF-8",    "UTF-16LE", "UTF-16BE",
                                            "UTF-32LE", "UTF-32BE", "WINDOWS-1252"};
    for (size_t i = 0; i < 2 * COUNT_OF(encodings) - 1; i++) {
        struct buffer content =
            encoded(i % 2 ? "\uFEFF" TITLE "\r\n" REST : TITLE "\r\n" REST, encodings[i / 2]);
        struct metadata metadata;
        struct error error;
        assert_true(metadata_parse(&metadata, (const char *[]){"a"}, &content, 1, &error));
        assert_string_equal(metadata.json, clean_json);
        metadata_free(&metadata);
        buffer_free(&content);
    }
}

TEST(every_style_gives_the_same)
{
    static const char *const styles[] = {
        "%YAML 1.1\n---\n" TITLE "\n" REST "...\n",
        "---\n# nothing\n---\n" REST TITLE "\n---\n",
        TITLE "\rsummary: >\r  one\r  two\r\rdepth: 12  # m\rdeployment: {platform: GLIDER}",
        TITLE "\nsummary: |+\n  one two\n\ndepth: !!int 12\ndeployment: {platform: 'glider'}",
        "{\"title\": \"Tromsø – “north”\", \"summary\": \"one two\", \"depth\":12,\n"
        " \"deployment\": {\"platform\": \"glider\"}, \"id\": null, comment: }",
        "base: &b {depth: 1, summary: one two}\n" TITLE "\ndepth: 12\n<<: *b\n"
        "deployment: {<<: {platform: glider}}",
        ".anchors:\n  a: &a {depth: 12}\n  b: &b {depth: 5, summary: one two}\n  spare: &c x\n"
        "  d: &d {platform: glider}\n<<: [*a, *b]\n" TITLE "\ndeployment: *d",
        "x-list:\n  - &a {depth: 12}\n  - &b {<<: *a, summary: one two}\n<<: *b\n" TITLE
        "\ndeployment: {platform: glider}",
    };
    for (size_t i = 0; i < COUNT_OF(styles); i++)
        expect_json(styles[i], NULL, clean_json);
}

TEST(a_word_processor_changes_nothing)
{
    static const char *const styles[] = {
        "Title: “Tromsø – “north””\nSUMMARY: ‘one two’\ndepth: 12\nDeployment:\n\tPlatform: "
        "“glider”",
        "title:\tTromsø – “north”\nsummary: „one\n  two“\ndepth: 12\ndeployment: {“platform”: "
        "”glider”}",
        "```yaml\n" TITLE "\n" REST "```\n",
        TITLE "\nsummary:\u00A0«\u00A0one two\u00A0»\ndepth\u00A0: 12\ndeployment:\n"
              "\u00A0\u00A0platform: glider",
        TITLE "\nsummary: one two\ndepth: 12\ndeployment:\n\u00A0 platform: glider",
        TITLE "\nsummary: one two\ndepth: 12\ndeployment:\n    platform: glider\n\tjoin:\n",
    };
    for (size_t i = 0; i < COUNT_OF(styles); i++)
        expect_json(styles[i], NULL, clean_json);
    expect_json("title: “Leg 2: buoy #3”  # x\nkeywords: [“a, b”, ‘it’s’]\nsummary: Leg 2: it's on",
                NULL,
                "{\"keywords\": \"a, b, it’s\", \"summary\": \"Leg 2: it's on\", "
                "\"title\": \"Leg 2: buoy #3\"}");
    expect_json("Keywords:\n  – air–sea\n  –\tADCP", NULL, "{\"keywords\": \"air–sea, ADCP\"}");
    expect_json("QC: {Tilt: {fail: 55°}}", NULL, "{\"qc\": {\"tilt\": {\"fail\": 55}}}");
    expect_json("Creator name: x\ndeployment: {Bin-Mapping: no}\nvariables: {T: {Comment: 1}}",
                NULL,
                "{\"creator_name\": \"x\", \"deployment\": {\"bin_mapping\": false}, "
                "\"variables\": {\"T\": {\"comment\": \"1\"}}}");
}

TEST(valid_yaml_keeps_its_meaning)
{
    expect_json("a: “A” and “B”\nb: '“A”'\nc: |\n  “A”\n  \tx:\u00A0y\nd: ’tis\ne: x:\u00A0y", NULL,
                "{\"a\": \"“A” and “B”\", \"b\": \"“A”\", \"c\": \"“A”\\n\\u0009x:\u00A0y\", "
                "\"d\": \"’tis\", \"e\": \"x:\u00A0y\"}");
    expect_json("Title: a\ntitle: b\nCruise: c", NULL,
                "{\"Cruise\": \"c\", \"Title\": \"a\", \"title\": \"b\"}");
}

TEST(any_json_is_read_back_unchanged)
{
    static const char *const parts[] = {"“",      "”", "‘", "’",  "«",   "»",    ": ",     " #",
                                        "\u00A0", "'", "a", ", ", "\\n", "\\\"", "\\u0009"};
    uint32_t random = 1;
    for (int i = 0; i < 500; i++) {
        struct buffer json = {0};
        buffer_puts(&json, "{\"Title\": \"");
        for (unsigned left = draw(&random, 8); left > 0; left--)
            buffer_puts(&json, parts[draw(&random, COUNT_OF(parts))]);
        buffer_puts(&json, "”\"}");
        expect_json(buffer_text(&json), NULL, buffer_text(&json));
        buffer_free(&json);
    }
}

TEST(doubts_are_named)
{
    static const struct refusal cases[] = {
        {"id: é\ntitle: Mooring #3 at the shelf", "a.yaml:2: 'title' is only 'Mooring'"},
        {"title: Mooring # 3", "is only 'Mooring'"},
        {"title: #3 mooring", "is only ''"},
        {"keywords:\n  - line #A", "'keywords' is only 'line'"},
        {"creator_name: Ana Go\x96zal", ""},
        {"creator_name: Pe\x96on", "could be Mac Roman"},
        {"creator_name: \x8Aimon \x8Eilka", "could be Mac Roman"},
        {"title: Mooring # a remark\nid: x  #3\nsummary: 'a' #3\ndepth: 5 #m\ncomment: #none", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct metadata metadata = load(cases[i].text, NULL);
        struct buffer doubts = {0};
        put_messages(&metadata.doubts, &doubts);
        assert_int_equal(doubts.length > 0, *cases[i].message != '\0');
        assert_non_null(strstr(buffer_text(&doubts), cases[i].message));
        buffer_free(&doubts);
        metadata_free(&metadata);
    }
}

TEST(files_that_say_nothing)
{
    static const char *const texts[] = {
        "",
        "\uFEFF",
        "\n\n",
        "# note",
        "---\n",
        "{}",
        "a:\nb: ~\nc: ''\nd: []\ne: [null]\nf: ' '",
        "deployment:\nvariables: {pitch: {comment: }, roll: }\nqc: {tilt: {fail: }, spike: }"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        expect_json(texts[i], NULL, "{}");
}

TEST(an_alias_takes_the_latest_anchor)
{
    expect_json("a: &x one\nb: &x two\nc: *x", NULL,
                "{\"a\": \"one\", \"b\": \"two\", \"c\": \"two\"}");
}

TEST(faults_name_the_line_and_cause)
{
    static const struct refusal cases[] = {
        {"a: 1\nb: 2\na: 3", "a.yaml:3: duplicate key 'a', first given on line 1"},
        {"qc:\n  tilt: no\n  'tilt': no", "a.yaml:3: duplicate key 'tilt'"},
        {"<<: {a: 1}\n<<: {b: 1}", "a.yaml:2: duplicate key '<<'"},
        {"a: 1\n---\nb: 2", "a.yaml:3: a second YAML document"},
        {"a: 1\nb: \"x\\0y\"", "a.yaml:2: text cannot hold a NUL"},
        {"a: é\nb: \x07", "a.yaml:2: not valid YAML: control characters"},
        {"a: 1\nb: Leg 2: north", "a.yaml:2: not valid YAML: mapping values"},
        {"a: @b", "quotes round text that starts with @"},
        {"{\\rtf1\\ansi {a}}", "save it as plain text"},
        {"a: \"open\nb: 2\n", "that starts on line 1"},
        {"a: \"C:\\data\"", "single quotes"},
        {"a: *b", "a.yaml:1: the alias *b has no anchor"},
        {"a: &b [*b]", "inside its own anchor"},
        {"<<: text", "'<<' takes a mapping"},
        {"<<: [{a: 1}, text]", "'<<' takes a mapping"},
        {"a: !include other.yaml", "the tag !include is not supported"},
        {"[a]: b", "a key must be a name"},
        {"title:no space", "a.yaml:1: a metadata file is made of"},
        {"- a: 1", "a metadata file is made of"},
        {"variables:\n  pitch: {comment: é old, worn}", "a.yaml:2: 'worn' has no value"},
        {"variables: { pitch: { comment: old, worn } }", "'worn' has no value"},
        {"\"a\\nb\": 1", "'a\\x0Ab' is not a legal"},
    };
    expect_refusals(cases, COUNT_OF(cases));
}

TEST(only_used_anchors_excuse_an_unknown_section)
{
    static const struct refusal cases[] = {
        {"a: 1\ndeploymnet:\n  platform: auv",
         "a.yaml:2: unknown section 'deploymnet'; did you mean 'deployment'?"},
        {"Deployment:\nplatform: auv", "did you mean 'deployment'?"},
        {"'QC': {tilt: no}", "did you mean 'qc'?"},
        {"creator: {name: x}", "unknown section 'creator'; the sections are"},
        {"base: &b {a: 1}", "unknown section 'base'"},
        {"base: &b {platform: auv}\ndeploymnet: *b", "a.yaml:2: unknown section"},
        {"base: &b {platform: &p auv}\nx: *p\ndeploymnet: {<<: *b}", "a.yaml:3: unknown section"},
        {"deploymnet: {platform: &p auv, join: yes}\nplatform: *p", "unknown section"},
    };
    expect_refusals(cases, COUNT_OF(cases));
}

static struct buffer repeated(const char *head, const char *part, int count, const char *tail)
{
    struct buffer text = {0};
    buffer_puts(&text, head);
    for (int i = 0; i < count; i++)
        buffer_puts(&text, part);
    buffer_puts(&text, tail);
    return text;
}

static void expect_limit(struct buffer text, const char *message)
{
    expect_refusal(buffer_text(&text), NULL, message);
    buffer_free(&text);
}

TEST(limits)
{
    /* The mapping, 14 lists and the value are 16 levels. */
    expect_json("a: [[[[[[[[[[[[[[1]]]]]]]]]]]]]]", NULL, "{\"a\": 1}");
    expect_refusal("a: [[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]", NULL, "limit of 16 levels");
    expect_refusal("a: &a [[[[[[[[1]]]]]]]]\nb: [[[[[[[[*a]]]]]]]]", NULL, "limit of 16 levels");
    expect_limit(repeated("a: ", "[", 500000, ""), "limit of 16 levels");
    expect_limit(repeated("", "%TAG !a! b\n", 101, "---"), "limit of 100 %TAG");
    expect_refusal("a: &a [x,x,x,x,x,x,x,x,x,x]\nb: &b [*a,*a,*a,*a,*a,*a,*a,*a,*a,*a]\n"
                   "c: &c [*b,*b,*b,*b,*b,*b,*b,*b,*b,*b]\nd: [*c,*c,*c,*c,*c,*c,*c,*c,*c,*c]",
                   NULL, "a.yaml:4: past the limit of 10000");
    expect_limit(repeated("a: &a ", "0123456789", 90000, "\nb: [*a, *a, *a, *a]"), "4 MiB");

    /* The mapping, the key and the list count too. */
    struct buffer most = repeated("a: [", "1,", 9997, "]");
    struct metadata metadata = load(buffer_text(&most), NULL);
    assert_int_equal(attributes_at(&metadata.globals, 0)->count, 9997);
    metadata_free(&metadata);
    buffer_free(&most);
    expect_limit(repeated("a: [", "1,", 9998, "]"), "limit of 10000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same),
        cmocka_unit_test(every_style_gives_the_same),
        cmocka_unit_test(a_word_processor_changes_nothing),
        cmocka_unit_test(valid_yaml_keeps_its_meaning),
        cmocka_unit_test(any_json_is_read_back_unchanged),
        cmocka_unit_test(doubts_are_named),
        cmocka_unit_test(files_that_say_nothing),
        cmocka_unit_test(an_alias_takes_the_latest_anchor),
        cmocka_unit_test(faults_name_the_line_and_cause),
        cmocka_unit_test(only_used_anchors_excuse_an_unknown_section),
        cmocka_unit_test(limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
