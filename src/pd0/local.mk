noinst_LIBRARIES += libpd0.a
libpd0_a_SOURCES = \
	src/pd0/averaging.c src/pd0/averaging.h src/pd0/batch.c src/pd0/batch.h src/pd0/blocks.c \
	src/pd0/blocks.h src/pd0/codec.c src/pd0/codec.h src/pd0/column.c src/pd0/column.h \
	src/pd0/drift.c src/pd0/drift.h src/pd0/ensemble.c src/pd0/ensemble.h src/pd0/family.c \
	src/pd0/family.h src/pd0/field.h src/pd0/fix.h src/pd0/framer.c src/pd0/framer.h \
	src/pd0/header.c src/pd0/header.h src/pd0/interleave.h src/pd0/logger.c src/pd0/logger.h \
	src/pd0/navigation.c src/pd0/navigation.h src/pd0/nmea.c src/pd0/nmea.h src/pd0/sample.c \
	src/pd0/sample.h src/pd0/side_facts.c src/pd0/side_facts.h src/pd0/survey.c \
	src/pd0/survey.h src/pd0/tables/bottom_track.c src/pd0/tables/environment.c \
	src/pd0/tables/fixed_leader.c src/pd0/tables/high_accuracy.c src/pd0/tables/profiles.c \
	src/pd0/tables/sentinel_v.c src/pd0/tables/tables.h src/pd0/tables/variable_leader.c \
	src/pd0/tables/vessel.c src/pd0/tables/waves.c src/pd0/vmdas_marks.c src/pd0/vmdas_marks.h \
	src/pd0/vmdas_pings.c src/pd0/vmdas_pings.h src/pd0/wave_survey.c src/pd0/wave_survey.h \
	src/pd0/waves.c src/pd0/waves.h src/pd0/wild_clocks.c src/pd0/wild_clocks.h

PAGE_PRINTERS += reference-variables
reference_variables_SOURCES = src/reference/variables.c
reference_variables_LDADD = $(PD0_LIBS)
dist_manual_DATA += docs/variables.md
