noinst_LIBRARIES += libdeployment.a
libdeployment_a_SOURCES = \
	src/deployment/conversion.h src/deployment/coordinates.c src/deployment/coordinates.h \
	src/deployment/coverage.c src/deployment/coverage.h src/deployment/currents_input.c \
	src/deployment/currents_input.h src/deployment/decoder.c src/deployment/decoder.h \
	src/deployment/deployment.c src/deployment/deployment.h src/deployment/describe.c \
	src/deployment/describe.h src/deployment/examine.c src/deployment/examine.h \
	src/deployment/findings.c src/deployment/findings.h src/deployment/first_pass.c \
	src/deployment/first_pass.h src/deployment/globals.c src/deployment/globals.h \
	src/deployment/input_archive.c src/deployment/input_archive.h src/deployment/lay_out.c \
	src/deployment/lay_out.h src/deployment/layout.c src/deployment/layout.h \
	src/deployment/loader.c src/deployment/loader.h src/deployment/merge_conflicts.c \
	src/deployment/merge_conflicts.h src/deployment/options.h src/deployment/provenance.c \
	src/deployment/provenance.h src/deployment/record.c src/deployment/record.h \
	src/deployment/recording.c src/deployment/recording.h src/deployment/report.c \
	src/deployment/report.h src/deployment/values.c src/deployment/values.h
