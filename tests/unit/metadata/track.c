/* The track's CSV file, and positions between its fixes. */
#include "support.h"

#include "track/track.h"

#define HEADER "time,latitude,longitude\n"
#define FIRST "2022-02-23T00:00:00Z,18.25,-64.5\n"
#define SECOND "2022-02-23T02:00:00Z,18.75,-64\n"

static struct track *parse(struct buffer content)
{
    struct error error = {0};
    struct track *track = track_parse(&content, "t.csv", 6 * HOUR, &error);
    if (!track)
        fail_msg("%s in:\n%.*s", error.message, (int)content.length, (char *)content.data);
    return track;
}

static struct sha256_text digest_of(struct buffer content)
{
    struct track *track = parse(content);
    struct sha256_text digest = track_digest(track);
    track_free(track);
    return digest;
}

static bool same_fixes(struct buffer a, const char *b)
{
    struct sha256_text first = digest_of(a);
    struct sha256_text second = digest_of(text_of(b));
    return strcmp(first.hex, second.hex) == 0;
}

static struct track_point locate(const struct track *track, int64_t since_midnight)
{
    struct track_point point = {0};
    assert_true(track_locate(track, FEBRUARY_23 + since_midnight, &point));
    return point;
}

TEST(every_way_of_saving_gives_the_same_fixes)
{
    static const char *const files[] = {
        HEADER SECOND FIRST SECOND HEADER "\n,,\n# checked, twice, by hand\n",
        "\uFEFFsep=;\r\nLon;LAT;Time;;\r\n-64,5;18,25;23.02.2022 00:00;;\r\n"
        "296;18,75;23.02.2022 02:00;;\r\n;;;;\r\n",
        "Surfacings, leg 2\n\nTime (UTC)\tLatitude (°N)\tLong\tnote\n"
        "2/23/2022 12:00 AM\t18.25\t-64.5\t5\" float\n2/23/2022 2:00:00 AM\t18.75\t-64\n",
        "\"note\",\"time\",\"lat\",\"lon\"\n\"a, \"\"b\"\"\nc\",2022-02-23,\"18,25\",\"-64,5\"\n"
        "\"A\" frame, \"2022-02-23 04:00+02:00\" ,\u00A018.75 , -64.000",
        HEADER "UTC,degrees_north,degrees_east\n" FIRST "2022-02-23 01:00,,\n"
               "2022-02-23 01:10,NaN,NaN\n2022-02-23 01:20,#N/A,-\n2022-02-23 01:30,18\n" SECOND,
        HEADER "yyyy-MM-ddTHH:mm:ssZ,deg,deg\n" FIRST HEADER SECOND,
        "date,time,lat,lon\ndd/mm/yyyy,hh:mm (UTC),deg N,deg E\n"
        "23/02/2022,0:00,18.25,-64.5\n23/02/2022,2:00,18.75,-64\n",
        "date,lat,lon\n2022-02-23 00:00,18.25,-64.5\n2/23/2022 2:00\u202FAM,18.75,-64\n",
        "time,lat,ns,lon,ew\n2022-02-23,18.25,N,-64.5,W\n2022-02-23 02:00,18.75,N,-64,W\n",
        "date,time,lat,lon,\n23-Feb-2022,00:00,18.25N,64.5W,x\n2022/02/23,2:00,18.75N,64W,y\n",
        "time,lat,lon,note\n2022-02-23,18.25,-64.5,\xC2\xF1\xEF\xEB\xFB\xF2\xE8\xE5\n" SECOND,
    };
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_true(same_fixes(text_of(files[i]), HEADER FIRST SECOND));
    struct buffer wide = encoded(HEADER FIRST SECOND, "UTF-16");
    assert_true(same_fixes(wide, HEADER FIRST SECOND));
    buffer_free(&wide);
    assert_false(same_fixes(LITERAL(HEADER "2022-02-23,18.25,-64.6\n"), HEADER FIRST));
    assert_false(same_fixes(LITERAL(HEADER "2022-02-24,18.25,-64.5\n"), HEADER FIRST));
}

TEST(a_day_above_twelve_settles_the_order_of_all_dates)
{
    assert_true(same_fixes(LITERAL(HEADER "03/04/2022,1,1\n13/04/2022,2,2\n"),
                           HEADER "2022-04-03,1,1\n2022-04-13,2,2\n"));
    assert_true(same_fixes(LITERAL(HEADER "03/04/2022,1,1\n03/14/2022,2,2\n"),
                           HEADER "2022-03-04,1,1\n2022-03-14,2,2\n"));
}

TEST(faults_name_the_line_and_cause)
{
    static const struct refusal cases[] = {
        {"", "t.csv:1: no header"},
        {FIRST, "no header"},
        {"time (local),lat,lon\n" FIRST, "no header"},
        {"time,lat,longitude (W)\n" FIRST, "no header"},
        {HEADER "UTC,deg N,deg W\n" FIRST, "t.csv:2: the longitude is in 'deg W'"},
        {HEADER ",degrees_south,degrees_east\n" FIRST, "the latitude is in 'degrees_south'"},
        {HEADER "UTC-4,deg,deg\n" FIRST, "the time is in 'UTC-4'"},
        {HEADER "MST,deg,deg\n" FIRST, "the time is in 'MST'"},
        {HEADER "hh:mm MST,deg,deg\n" FIRST, "the time is in 'hh:mm MST'"},
        {HEADER "local time,deg,\n" FIRST, "the time is in 'local time'"},
        {"time,lat,a,lon,b\n2022-02-23,18,S,64,E\n", "t.csv:2: the hemisphere 'S'"},
        {"time,lat,lon,N/S,E/W\n2022-02-23,18,64,N,West\n", "give the longitude a minus sign"},
        {"date,lat,lon\n2022-02-23,18,64\n", "has no time of day"},
        {"time,lat,lon,latitude\n" FIRST, "two columns could be the latitude"},
        {"\n" HEADER "2022-02-23,,\n", "t.csv:2: no row below this header has a position"},
        {HEADER FIRST "03/04/2022 10:00,1,1", "t.csv:3: '03/04/2022 10:00' is ambiguous"},
        {HEADER "13/04/2022,1,1\n04/14/2022,1,1", "line 2 has the day first and line 3 the month"},
        {HEADER "23/02/22 10:00,1,1", "is not a date and time"},
        {HEADER "44615.5,1,1", "t.csv:2: the time '44615.5' is a bare number"},
        {HEADER "1645574400,1,1", "a bare number"},
        {HEADER "2022-02-30 10:00,1,1", "is not a date and time"},
        {HEADER "#VALUE!,1,1", "is not a date and time"},
        {HEADER ",1,1", "a position without a time"},
        {HEADER FIRST SECOND "2022-02-23,18.25,-64.4", "t.csv:4: line 2 gives another position"},
        {HEADER "2022-02-23,1812.5,1", "t.csv:2: the latitude must be"},
        {HEADER "2022-02-23,1,-999", "the longitude must be"},
        {HEADER "2022-02-23,１８,1", "the latitude must be"},
        {HEADER "2022-02-23,####,1", "the latitude must be"},
        {HEADER "2022-02-23,1,\x81"
                "64",
         "the longitude must be"},
        {HEADER "2022-02-23,18,25,-64,5", "5 cells under 3 headings"},
        {"time,lat,lon,note\n2022-02-22,1,1,\"a\n" FIRST, "t.csv:2: a quote is opened"},
        {"time,lat,lon,note\n2022-02-21,1,1,\"a\n2022-02-22,1,1,\"b\"\n", "a quote is opened"},
        {"time,lat,lon,note\n2022-02-21,1,1,\"a\nb\"\nx,1,1\n", "t.csv:4: 'x' is not a date"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer content = text_of(cases[i].text);
        struct error error = {0};
        struct track *track = track_parse(&content, "t.csv", HOUR, &error);
        expect_usage_error(&error, cases[i].message);
        assert_null(track);
    }
}

TEST(only_short_gaps_are_bridged)
{
    struct track *track = parse(
        LITERAL(HEADER FIRST SECOND "2022-02-23 08:00,19,-64\n2022-02-23 14:00:00.01,20,-64\n"));
    struct track_point point = locate(track, HOUR / 2);
    expect_near(point.latitude, 18.375, 1e-12);
    expect_near(point.longitude, -64.375, 1e-12);
    assert_true(!point.exact && point.gap == 2 * HOUR);
    assert_int_equal(locate(track, 5 * HOUR).gap, 6 * HOUR);

    point = locate(track, 2 * HOUR);
    assert_true(point.exact && point.latitude == 18.75 && point.gap == 8 * HOUR);
    assert_int_equal(locate(track, 0).gap, 2 * HOUR);
    assert_int_equal(locate(track, 8 * HOUR).gap, 6 * HOUR);
    point = locate(track, 14 * HOUR + 1);
    assert_true(point.exact && point.latitude == 20 && isnan(point.east) && isnan(point.north));

    const int64_t outside[] = {NO_TIME, FEBRUARY_23 - 1, FEBRUARY_23 + 8 * HOUR + 1,
                               FEBRUARY_23 + 14 * HOUR + 2, INT64_MAX};
    for (size_t i = 0; i < COUNT_OF(outside); i++)
        assert_false(track_locate(track, outside[i], &point));
    track_free(track);
}

TEST(the_date_line_is_crossed_the_short_way)
{
    struct track *track = parse(LITERAL(HEADER "2022-02-23 00:00,59.5,179.5\n"
                                               "2022-02-23 04:00,60.5,-179.5\n"
                                               "2022-02-23 08:00,59.5,179.5\n"));
    expect_near(locate(track, HOUR).longitude, 179.75, 1e-12);
    expect_near(locate(track, 3 * HOUR).longitude, -179.75, 1e-12);
    expect_near(locate(track, 7 * HOUR).longitude, 179.75, 1e-12);
    /* At 60 degrees north on WGS 84, a degree is 55,800 m east and 111,412 m north. */
    expect_near(locate(track, HOUR).east, 55800.0 / 14400, 1e-4);
    expect_near(locate(track, HOUR).north, 111412.0 / 14400, 1e-4);
    expect_near(locate(track, 5 * HOUR).east, -55800.0 / 14400, 1e-4);
    track_free(track);
    assert_true(same_fixes(LITERAL(HEADER "2022-02-23,-0,180\n2022-02-23,0,-180\n"),
                           HEADER "2022-02-23,0,180\n"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_gives_the_same_fixes),
        cmocka_unit_test(a_day_above_twelve_settles_the_order_of_all_dates),
        cmocka_unit_test(faults_name_the_line_and_cause),
        cmocka_unit_test(only_short_gaps_are_bridged),
        cmocka_unit_test(the_date_line_is_crossed_the_short_way),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
