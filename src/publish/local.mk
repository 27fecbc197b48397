PUBLISH_LIBS = libpublish.a
noinst_LIBRARIES += libpublish.a
libpublish_a_SOURCES = \
	src/publish/centre.c src/publish/centre.h src/publish/checksums.c src/publish/checksums.h \
	src/publish/columns.c src/publish/columns.h src/publish/description.c \
	src/publish/description.h src/publish/dive_rows.c src/publish/dive_rows.h \
	src/publish/file_name.c src/publish/file_name.h src/publish/file_values.c \
	src/publish/file_values.h src/publish/keys.c src/publish/keys.h src/publish/leaps.c \
	src/publish/leaps.h src/publish/placeholder_values.c src/publish/placeholder_values.h \
	src/publish/placeholders.c src/publish/placeholders.h src/publish/plan.c \
	src/publish/plan.h src/publish/positions.c src/publish/positions.h \
	src/publish/processing_steps.c src/publish/processing_steps.h src/publish/profile.c \
	src/publish/profile.h src/publish/profile_reader.c src/publish/profile_reader.h \
	src/publish/profile_variables.c src/publish/profile_variables.h src/publish/publication.h \
	src/publish/publish.c src/publish/publish.h src/publish/quantities.c \
	src/publish/quantities.h src/publish/row_checks.c src/publish/row_checks.h \
	src/publish/row_maker.c src/publish/row_maker.h src/publish/rows.c src/publish/rows.h \
	src/publish/screening.c src/publish/screening.h src/publish/shapes.c src/publish/shapes.h \
	src/publish/sink.c src/publish/sink.h src/publish/spool.c src/publish/spool.h \
	src/publish/statistics.c src/publish/statistics.h src/publish/time_text.c \
	src/publish/time_text.h src/publish/variable_attributes.c \
	src/publish/variable_attributes.h src/publish/writer.c src/publish/writer.h

BUILT_IN_PROFILES = \
	metadata/profiles/ncei.yaml metadata/profiles/imos.yaml metadata/profiles/oceansites.yaml \
	metadata/profiles/ios.yaml metadata/profiles/dives.yaml

nodist_libpublish_a_SOURCES = built_in_profiles.c
CLEANFILES += built_in_profiles.c
built_in_profiles.c: $(BUILT_IN_PROFILES) src/publish/local.mk
	$(EMBED) built_in_profiles .yaml $(BUILT_IN_PROFILES)

profilesdir = $(pkgdatadir)/profiles
dist_profiles_DATA = $(BUILT_IN_PROFILES)
publishingdir = $(pkgdatadir)
dist_publishing_DATA = \
	data/synthetic-dive-ncei.yaml metadata/imos.yaml metadata/ios.yaml metadata/ncei.yaml \
	metadata/oceansites.yaml
