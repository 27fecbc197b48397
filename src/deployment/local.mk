noinst_LIBRARIES += libdeployment.a
libdeployment_a_SOURCES = \
	src/deployment/additions.c src/deployment/additions.h src/deployment/archive_layout.c \
	src/deployment/archive_layout.h src/deployment/attach.c src/deployment/attach.h \
	src/deployment/conversion.h src/deployment/currents_input.c \
	src/deployment/currents_input.h src/deployment/deployment.h src/deployment/dive_pass.c \
	src/deployment/dive_pass.h src/deployment/edits.c src/deployment/edits.h \
	src/deployment/examine.c src/deployment/examine.h src/deployment/field_attributes.c \
	src/deployment/field_attributes.h src/deployment/findings.c src/deployment/findings.h \
	src/deployment/fingerprint.c src/deployment/fingerprint.h src/deployment/first_pass.c \
	src/deployment/first_pass.h src/deployment/fixes.c src/deployment/fixes.h \
	src/deployment/globals.c src/deployment/globals.h src/deployment/history.c \
	src/deployment/history.h src/deployment/inherited_metadata.c \
	src/deployment/inherited_metadata.h src/deployment/irreplaceable.c \
	src/deployment/irreplaceable.h src/deployment/kept_series.c src/deployment/kept_series.h \
	src/deployment/layout.c src/deployment/layout.h src/deployment/logged_navigation.c \
	src/deployment/logged_navigation.h src/deployment/metadata_change.c \
	src/deployment/metadata_change.h src/deployment/neighbours.c src/deployment/neighbours.h \
	src/deployment/old_wording.c src/deployment/old_wording.h src/deployment/opening.c \
	src/deployment/options.h src/deployment/provenance.c src/deployment/provenance.h \
	src/deployment/record.c src/deployment/record.h src/deployment/recording.c \
	src/deployment/recording.h src/deployment/regenerate.c src/deployment/regenerate.h \
	src/deployment/report.c src/deployment/report.h src/deployment/second_pass.c \
	src/deployment/second_pass.h src/deployment/unapplied_settings.c \
	src/deployment/unapplied_settings.h src/deployment/values.c src/deployment/values.h \
	src/deployment/variables.c src/deployment/variables.h src/deployment/vessel_logs.c \
	src/deployment/vessel_logs.h src/deployment/vmdas_sets.c src/deployment/vmdas_sets.h \
	src/deployment/wave_layout.c src/deployment/wave_layout.h src/deployment/wave_pass.c \
	src/deployment/wave_pass.h

PAGE_PRINTERS += reference-derived
reference_derived_SOURCES = src/reference/derived.c
reference_derived_LDADD = $(CONVERT_LIBS)
dist_manual_DATA += docs/derived.md
