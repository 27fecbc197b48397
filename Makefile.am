# One Makefile for the whole tree. Each folder lists its own files in a local.mk.

WARNINGS = -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wformat=2 -Wundef -Wvla \
	-Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings -Wpointer-arith \
	-Wno-missing-field-initializers

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/src $(LIBRARY_CPPFLAGS)
# Without contraction, a result does not depend on which clone of a function computed it.
AM_CFLAGS = -std=c11 -pthread -ffp-contract=off -fno-math-errno -fno-trapping-math \
	$(VECTORISER) $(WARNINGS) $(WERROR) $(SANITIZERS)

BASE_LIBS = libbase.a $(DEFLATE_LIBS) $(CRYPTO_LIBS) $(ICONV_LIBS) -lm
PD0_LIBS = libpd0.a $(BASE_LIBS)
INPUT_LIBS = libinput.a $(ZLIB_LIBS) $(LIBARCHIVE_LIBS) $(EXPAT_LIBS) $(PD0_LIBS)
TRACK_LIBS = libtrack.a $(EXPAT_LIBS) $(INPUT_LIBS)
METADATA_LIBS = libmetadata.a libcurrents.a $(OCEAN_LIBS) $(YAML_LIBS) $(TRACK_LIBS)
ARCHIVE_LIBS = libarchivefile.a $(NETCDF_LIBS) $(HDF5_LIBS) $(ISAL_LIBS)
CONVERT_LIBS = libconvert.a libdeployment.a libresidue.a $(ARCHIVE_LIBS) $(INPUT_LIBS) $(METADATA_LIBS)

# $(EMBED) ARRAY SUFFIX FILE... writes the target: C for an array of struct embedded_file, whose names
# are those of the files without their folders and SUFFIX.
EMBED = $(AM_V_GEN)set -e; embed() { \
	array=$$1; suffix=$$2; shift 2; { \
		printf '\043include "base/embedded.h"\n'; \
		echo "const struct embedded_file $$array[] = {"; \
		for file; do \
			echo "{\"$$(basename $$file "$$suffix")\", (const unsigned char[]){"; \
			od -An -v -tu1 $(srcdir)/$$file | sed 's/[0-9][0-9]*/&,/g'; \
			echo '0}},'; \
		done; \
		echo '{0}};'; \
	} > $@.new && mv $@.new $@; }; embed

ARFLAGS = cr
noinst_LIBRARIES =
check_PROGRAMS =
EXTRA_DIST = bootstrap debian data/README.md data/dive_model.py data/make_sample.py
CLEANFILES =
BUILT_SOURCES =
PHONY =
noinst_PROGRAMS =
PAGE_PRINTERS =
manualdir = $(docdir)/docs
dist_manual_DATA = \
	docs/architecture.md docs/boundary.md docs/catalog.md \
	docs/checks.md docs/corrections.md docs/currents.md docs/depth.md \
	docs/deliveries.md docs/vessel-logs.md docs/faults.md \
	docs/metadata.md docs/output.md docs/performance.md docs/plot.md docs/profiles.md docs/publish.md \
	docs/dives.md docs/erddap.md docs/tracks.md \
	docs/residue.md docs/running-an-archive.md docs/catalog.png docs/synthetic-dive.png docs/testing.md \
	docs/usage.md docs/waves.md

include src/base/local.mk
include src/pd0/local.mk
include src/input/local.mk
include src/track/local.mk
include src/ocean/local.mk
include src/currents/local.mk
include src/metadata/local.mk
include src/netcdf/local.mk
include src/residue/local.mk
include src/deployment/local.mk
include src/convert/local.mk
include src/publish/local.mk
include src/verify/local.mk
include src/ingest/local.mk
include src/plot/local.mk
include src/catalog/local.mk
include src/cli/local.mk
include src/reference/local.mk
include tests/local.mk
include tests/slurm/local.mk
include contrib/local.mk
include bench/local.mk

dist_man_MANS = man/pd0nc.1 man/pd0nc-metadata.5
dist_doc_DATA = LICENSE README.md
dist_pkgdata_DATA = \
	data/synthetic-dive.csv data/synthetic-dive.pd0 data/synthetic-dive.yaml \
	data/synthetic-offshore.pd0 metadata/glider.yaml metadata/institution.yaml metadata/mooring.yaml
completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = completion/pd0nc

dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +

PHONY += deb
deb: dist
	rm -rf deb && $(MKDIR_P) deb && tar -xzf $(distdir).tar.gz -C deb
	cd deb/$(distdir) && env -u MAKEFLAGS -u MAKELEVEL dpkg-buildpackage -b -us -uc
	rm -rf deb/$(distdir)

distclean-local:
	rm -rf conda deb fuzz releases venv

.PHONY: $(PHONY)
