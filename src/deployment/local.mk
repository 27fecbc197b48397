noinst_LIBRARIES += libdeployment.a
libdeployment_a_SOURCES = \
	src/deployment/additions.c src/deployment/additions.h src/deployment/conversion.h \
	src/deployment/coordinates.c src/deployment/coordinates.h src/deployment/coverage.c \
	src/deployment/coverage.h src/deployment/currents_input.c src/deployment/currents_input.h \
	src/deployment/decoder.c src/deployment/decoder.h src/deployment/deployment.h \
	src/deployment/describe.c src/deployment/describe.h src/deployment/edits.c \
	src/deployment/edits.h src/deployment/examine.c src/deployment/examine.h \
	src/deployment/findings.c src/deployment/findings.h src/deployment/fingerprint.c \
	src/deployment/fingerprint.h src/deployment/first_pass.c src/deployment/first_pass.h \
	src/deployment/fixes.c src/deployment/fixes.h src/deployment/globals.c \
	src/deployment/globals.h src/deployment/history.c src/deployment/history.h \
	src/deployment/inherited_metadata.c src/deployment/inherited_metadata.h \
	src/deployment/lay_out.c src/deployment/lay_out.h src/deployment/layout.c \
	src/deployment/layout.h src/deployment/loader.c src/deployment/loader.h \
	src/deployment/metadata_change.c src/deployment/metadata_change.h \
	src/deployment/old_wording.c src/deployment/old_wording.h src/deployment/opening.c \
	src/deployment/options.h src/deployment/provenance.c src/deployment/provenance.h \
	src/deployment/record.c src/deployment/record.h src/deployment/recording.c \
	src/deployment/recording.h src/deployment/regenerate.c src/deployment/regenerate.h \
	src/deployment/report.c src/deployment/report.h src/deployment/values.c \
	src/deployment/values.h
