noinst_LIBRARIES += libtrack.a
libtrack_a_SOURCES = \
	src/track/csv.c src/track/csv.h src/track/fixes.c src/track/fixes.h src/track/headings.c \
	src/track/headings.h src/track/track.c src/track/track.h
