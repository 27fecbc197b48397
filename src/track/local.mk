noinst_LIBRARIES += libtrack.a
libtrack_a_SOURCES = \
	src/track/csv.c src/track/csv.h src/track/fixes.c src/track/fixes.h src/track/gpx.c \
	src/track/gpx.h src/track/header.c src/track/header.h src/track/headings.c \
	src/track/headings.h src/track/screen.c src/track/screen.h src/track/sentences.c \
	src/track/sentences.h src/track/table.c src/track/table.h src/track/track.c \
	src/track/track.h
