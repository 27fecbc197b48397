noinst_LIBRARIES += libconvert.a
libconvert_a_SOURCES = \
	src/convert/conversion.h src/convert/convert.c src/convert/convert.h \
	src/convert/coordinates.c src/convert/coordinates.h src/convert/coverage.c \
	src/convert/coverage.h src/convert/decoder.c src/convert/decoder.h \
	src/convert/describe.c src/convert/describe.h src/convert/examine.c \
	src/convert/examine.h src/convert/findings.c src/convert/findings.h \
	src/convert/first_pass.c src/convert/first_pass.h src/convert/globals.c \
	src/convert/globals.h src/convert/inherit.c src/convert/inherit.h src/convert/lay_out.c \
	src/convert/lay_out.h src/convert/layout.c src/convert/layout.h src/convert/loader.c \
	src/convert/loader.h src/convert/recording.c src/convert/recording.h \
	src/convert/report.c src/convert/report.h src/convert/rivals.c src/convert/rivals.h \
	src/convert/second_pass.c src/convert/second_pass.h src/convert/subject.c \
	src/convert/subject.h src/convert/suggest.c src/convert/suggest.h src/convert/values.c \
	src/convert/values.h
