PUBLISH_LIBS = libpublish.a
noinst_LIBRARIES += libpublish.a
libpublish_a_SOURCES = \
	src/publish/block.c src/publish/block.h src/publish/built_in.h src/publish/centre.c \
	src/publish/centre.h src/publish/centre_text.c src/publish/centre_text.h \
	src/publish/describe.c src/publish/describe.h src/publish/erddap.c src/publish/erddap.h \
	src/publish/erddap_table.c src/publish/erddap_table.h src/publish/form.c \
	src/publish/form.h src/publish/globals.c src/publish/globals.h src/publish/header.h \
	src/publish/holdings.c src/publish/holdings.h src/publish/keys.c src/publish/keys.h \
	src/publish/leaps.c src/publish/leaps.h src/publish/mean.c src/publish/mean.h \
	src/publish/naming.c src/publish/naming.h src/publish/passes.c src/publish/passes.h \
	src/publish/placeholders.c src/publish/placeholders.h src/publish/product.c \
	src/publish/product.h src/publish/publication.h src/publish/publish.c \
	src/publish/publish.h src/publish/reduction.c src/publish/reduction.h \
	src/publish/regrid.c src/publish/regrid.h src/publish/screen.c src/publish/screen.h \
	src/publish/shapes.c src/publish/shapes.h src/publish/spool.c src/publish/spool.h \
	src/publish/steps.c src/publish/steps.h src/publish/strip.c src/publish/strip.h \
	src/publish/template.c src/publish/template.h src/publish/writer.c src/publish/writer.h \
	src/publish/xml.c src/publish/xml.h src/publish/yield.c src/publish/yield.h

BUILT_IN_PROFILES = \
	metadata/profiles/ncei.yaml metadata/profiles/imos.yaml metadata/profiles/oceansites.yaml

nodist_libpublish_a_SOURCES = built_in_profiles.c
CLEANFILES += built_in_profiles.c
built_in_profiles.c: $(BUILT_IN_PROFILES)
	$(AM_V_GEN)set -e; { \
		echo '#include "publish/built_in.h"'; \
		echo 'const struct built_in_profile built_in_profiles[] = {'; \
		for profile in $(BUILT_IN_PROFILES); do \
			echo "{\"$$(basename $$profile .yaml)\", (const unsigned char[]){"; \
			od -An -v -tu1 $(srcdir)/$$profile | sed 's/[0-9][0-9]*/&,/g'; \
			echo '0}},'; \
		done; \
		echo '{0}};'; \
	} > $@.new && mv $@.new $@

profilesdir = $(pkgdatadir)/profiles
dist_profiles_DATA = $(BUILT_IN_PROFILES)
publishingdir = $(pkgdatadir)
dist_publishing_DATA = \
	data/synthetic-dive-ncei.yaml metadata/imos.yaml metadata/ncei.yaml metadata/oceansites.yaml
