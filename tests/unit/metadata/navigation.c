/* Tracks as ships and vehicles log them: NMEA and GPX. */
#include "tracks.h"

#include <stdio.h>

#define HEADER "time,latitude,longitude\n"
#define CLEAN HEADER "2022-02-23 23:59:50,18.25,-64.5\n2022-02-24 00:00:10.5,18.251,-64.5\n"
#define RMC1 "RMC,235950,A,1815.000,N,06430.000,W,0.5,90,230222,,"
#define RMC2 "RMC,000010.50,A,1815.060,N,06430.000,W,0.5,90,240222,,"
#define GGA1 "GGA,235950.00,1815.000,N,06430.000,W,1,08,0.9,0,M,0,M,,"
#define GGA2 "GGA,000010.5,1815.060,N,06430.000,W,2,08,0.9,0,M,0,M,,"

/* Each ~ becomes the checksum of the sentence before it. The caller frees the result. */
static struct buffer summed(const char *text)
{
    struct buffer out = {0};
    for (unsigned sum = 0; *text; text++) {
        if (*text == '~')
            buffer_printf(&out, "*%02X", sum);
        else
            buffer_put(&out, (uint8_t)*text);
        sum = *text == '$' ? 0 : sum ^ (uint8_t)*text;
    }
    return out;
}

static void expect_log(const char *log, const char *clean, const char *warning)
{
    struct buffer text = summed(log);
    expect_fixes(buffer_text(&text), clean, warning);
    buffer_free(&text);
}

TEST(every_kind_of_log_gives_the_same_fixes)
{
    static const char *const logs[] = {
        "$GP" RMC1 "~\r\n$GP" GGA1 "~\r\n$GP" RMC2 "~\r\n$GP" GGA2 "~",
        "$GN" RMC1 "\n$GN" RMC2 "\n",
        "$IN" GGA1 "~\n$INZDA,235951,23,02,2022,-04,00~\n$HEHDT,1,T~\n$IN" GGA2 "~\n",
        "$GP" GGA1 "~$GP" GGA2 "~$GPZDA,000011,24,02,2022,,~",
        "$GPZDA,120000,20,02,2022,,~\n$GP" GGA1 "~\n$GPZDA,235950,23,02,2022,,~\n$GP" GGA2 "~\n",
        "Logger 3: time, lat, lon\n02/23/2022,19:59:50.123,$GP" RMC1 "~\n"
        "\\s:gps,c:1645660810*00\\$GP" RMC2 "~,1645660810\n",
        "2022-02-24T00:00:01Z $GP" GGA1 "~\n[2022-02-24 00:00:11] $GP" GGA2 "~\n",
        "gps1 1645660790.2 $GP" GGA1 "~\ngps1 1645660810.7 $GP" GGA2 "~\n",
        "$GPRMC,000002,V,,,,,,,060180,,~\n\x90\x01\xFF$PGRMC,A,218.8,100,,,,,,A,3,1,2,4,30~\n"
        "$GPGLL,1815.000,N,06430.000,W,235950,A~\n$GPZDA,235950,23,02,2022,,~\n"
        "$GNGNS,000010.5,1815.060,N,06430.000,W,NA,10,0.9,0,0,,~\n",
    };
    for (size_t i = 0; i < COUNT_OF(logs); i++)
        expect_log(logs[i], CLEAN, NULL);
    /* The example that is found wherever NMEA is described, with its own checksum. */
    expect_fixes("$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A\n",
                 HEADER "1994-03-23 12:35:19,48.1173,11.516666666667\n", NULL);
}

TEST(bad_sentences_are_left_out)
{
    static const struct refusal cases[] = {
        {"$GPRMC,000020,A,1815.070,N,06430.000,W,0,0,240222,,*00\n", "wrong checksum (line 3)"},
        {"$GPRMC,000020,V,1815.070,N,06430.000,W,0,0,240222,,~\n", "marks as invalid"},
        {"$GPGGA,000020,1815.070,N,06430.000,W,0,0,,,,,,,~\n", "marks as invalid"},
        {"$GPGGA,000020,0000.000,N,00000.000,E,1,0,,,,,,,~\n", "at 0, 0"},
        {"$GPGGA,000020,1815.070,N,06430.000,E,1,0,,,,,,,~\n", "too far"},
        {"$GPGGA,000020,1815.070,N,064\n", "garbled"},
        {"$GPGGA,000020,1815.070,N,064", "half written"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *log = string_printf("$GP" RMC1 "~\n$GP" RMC2 "~\n%s", cases[i].text);
        expect_log(log, CLEAN, cases[i].message);
        free(log);
    }
}

#define POINT1 " lat='18.25' lon='-64.5'><time>2022-02-23T23:59:50Z</time>"
#define POINT2                                                                                     \
    " lon=\"-64.5\" lat=\"18.251\"><ele>0</ele><time> 2022-02-24T01:00:10.500+01:00\n</time>"
#define POINTS "<trkpt" POINT1 "</trkpt>\n<trkpt" POINT2 "</trkpt>\n"

TEST(every_kind_of_gpx_gives_the_same_fixes)
{
    static const char *const files[] = {
        "\uFEFF\n<?xml version='1.0' encoding='ISO-8859-1'?><gpx xmlns='urn:x'><metadata><time>"
        "2020-01-01T00:00:00Z</time></metadata><wpt lat='1' lon='1'/><trk><trkseg>" POINTS
        "</trkseg></trk><wpt lat='2' lon='2'/></gpx>",
        "<gpx><trk><trkseg><trkpt" POINT2 "<extensions><time>x</time></extensions></trkpt></trkseg>"
        "</trk><trk><trkseg><g:trkpt" POINT1 "</g:trkpt></trkseg></trk></gpx>",
        "<!DOCTYPE gpx SYSTEM 'gpx.dtd'><gpx><wpt" POINT1 "</wpt><rte><rtept" POINT2
        "</rtept></rte></gpx>",
        "<gpx><trk><trkseg>" POINTS,
    };
    for (size_t i = 0; i < COUNT_OF(files); i++)
        expect_fixes(files[i], CLEAN, NULL);
    expect_fixes("<gpx>" POINTS "<trkpt lat='1' lon='1'/></gpx>", CLEAN,
                 "1 without a time (line 4)");
    expect_fixes("<gpx>" POINTS "<trkpt lat='18.2' lon='-6", CLEAN, "half written");
}

TEST(faults_name_the_line_and_cause)
{
    static const struct refusal cases[] = {
        {"x\n$GP" GGA1 "\n", "t:2: these sentences give the time of day but no date"},
        {"03/04/2022 23:59:50 $GP" GGA1 "\n", "is ambiguous"},
        {"$GP" RMC1 "*00\n", "holds no fix with a position and a time, only 1 garbled"},
        {"<!DOCTYPE gpx [<!ENTITY a 'b'>]><gpx/>", "declares entities"},
        {"<gpx>\n<name>A & B</name></gpx>", "t:2: not valid XML"},
        {"<?xml version='1.0'?><kml/>", "<kml> is not GPX"},
        {"<gpx><trkpt lat='1' lon='1'><time>noon</time></trkpt></gpx>", "'noon' is not a date"},
        {"<gpx/>", "holds no fix"},
    };
    expect_track_refusals(cases, COUNT_OF(cases));
    struct buffer deep = {0};
    for (int i = 0; i < 65; i++)
        buffer_puts(&deep, "<gpx>");
    expect_track_refusals(&(struct refusal){buffer_text(&deep), "limit of 64 levels"}, 1);
    buffer_free(&deep);
}

/* Writes the same voyage as a table, as NMEA and as GPX. `ends` gets, for each form, where each fix
 * starts. */
#define FIXES 30
static void write_voyage(uint32_t *random, struct buffer forms[3], size_t ends[3][FIXES + 1])
{
    int64_t time = FEBRUARY_23 + draw(random, 86400) * TICKS_PER_SECOND;
    unsigned north = 1000000 + draw(random, 40000000); /* in ten-thousandths of a minute */
    unsigned west = 1000000 + draw(random, 100000000);
    buffer_puts(&forms[0], HEADER);
    buffer_puts(&forms[2], "<gpx><trk><trkseg>");
    for (size_t i = 0; i <= FIXES; i++) {
        char text[CALENDAR_TEXT_SIZE];
        char sentences[300];
        struct civil_time t = calendar_from_ticks(time);
        for (size_t form = 0; form < 3; form++)
            ends[form][i] = forms[form].length;
        snprintf(sentences, sizeof sentences,
                 "$GPZDA,%02d%02d%02d,%02d,%02d,%d,,~\n"
                 "$GPGGA,%02d%02d%02d,%02u%07.4f,N,%03u%07.4f,W,1,8,1,0,M,0,M,,~\n",
                 t.hour, t.minute, t.second, t.day, t.month, t.year, t.hour, t.minute, t.second,
                 north / 600000, north % 600000 / 1e4, west / 600000, west % 600000 / 1e4);
        struct buffer both = summed(sentences);
        buffer_puts(&forms[1],
                    i % 7 == 0 ? buffer_text(&both) : strchr(buffer_text(&both), '\n') + 1);
        buffer_free(&both);
        calendar_format(time, text);
        buffer_printf(&forms[0], "%s,%.12f,-%.12f\n", text, north / 6e5, west / 6e5);
        buffer_printf(&forms[2], "<trkpt lat='%.12f' lon='-%.12f'><time>%s</time></trkpt>",
                      north / 6e5, west / 6e5, text);
        time += (1 + draw(random, 6 * 3600)) * TICKS_PER_SECOND;
        north += draw(random, 100);
        west += draw(random, 100);
    }
}

TEST(a_voyage_is_the_same_in_every_form_wherever_it_is_cut)
{
    for (uint32_t seed = 1; seed <= 150; seed++) {
        uint32_t random = seed;
        struct buffer forms[3] = {{0}};
        size_t ends[3][FIXES + 1];
        write_voyage(&random, forms, ends);
        char *before = strndup(buffer_text(&forms[0]), ends[0][FIXES]);
        for (size_t form = 0; form < 3; form++) {
            assert_true(same_fixes(forms[form], buffer_text(&forms[0])));
            struct buffer cut = forms[form];
            cut.length =
                ends[form][FIXES] + draw(&random, (unsigned)(cut.length - ends[form][FIXES]) - 1);
            assert_true(same_fixes(cut, before));
        }
        free(before);
        for (size_t form = 0; form < 3; form++)
            buffer_free(&forms[form]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_log_gives_the_same_fixes),
        cmocka_unit_test(bad_sentences_are_left_out),
        cmocka_unit_test(every_kind_of_gpx_gives_the_same_fixes),
        cmocka_unit_test(faults_name_the_line_and_cause),
        cmocka_unit_test(a_voyage_is_the_same_in_every_form_wherever_it_is_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
