AM_CPPFLAGS += -I$(srcdir)/tests

if HAVE_CMOCKA
check_LIBRARIES = libframes.a
libframes_a_SOURCES = tests/unit/frames.c tests/unit/frames.h

check_PROGRAMS += tests/unit/archive_filters
tests_unit_archive_filters_SOURCES = tests/unit/archive/filters.c
tests_unit_archive_filters_LDADD = $(ARCHIVE_LIBS) $(ZLIB_LIBS) $(BASE_LIBS) $(CMOCKA_LIBS)

check_PROGRAMS += tests/unit/base_banded
tests_unit_base_banded_SOURCES = tests/unit/base/test_banded.c
tests_unit_base_banded_LDADD = $(BASE_LIBS) $(CMOCKA_LIBS)

check_PROGRAMS += tests/unit/convert_passes
tests_unit_convert_passes_SOURCES = tests/unit/convert/passes.c
tests_unit_convert_passes_LDADD = libframes.a $(CONVERT_LIBS) $(CMOCKA_LIBS)
endif

include tests/unit/blocks/local.mk
include tests/unit/currents/local.mk
include tests/unit/ingest/local.mk
include tests/unit/metadata/local.mk
include tests/unit/plot/local.mk
include tests/unit/track/local.mk
include tests/unit/publish/local.mk
include tests/fuzz/local.mk

EXTRA_DIST += pyproject.toml tests/run tests/install tests/conftest.py tests/pd0.py tests/support.py \
	tests/cataloguing.py tests/dives.py tests/true_track.py tests/waves.py \
	tests/archives tests/cli tests/compare tests/interop tests/large tests/sea

# Where bench/releases.py keeps the earlier releases.
RELEASES = PD0NC_RELEASES="$${PD0NC_RELEASES:-$(abs_builddir)/releases}"
TEST_ENVIRONMENT = PD0NC=$(abs_builddir)/pd0nc$(EXEEXT) PYTHONDONTWRITEBYTECODE=1 $(RELEASES)

check-local: pd0nc$(EXEEXT)
	$(TEST_ENVIRONMENT) PYTHON=$(PYTHON) $(srcdir)/tests/run $(check_PROGRAMS)

PHONY += check-large compare interop sea sea-dives
check-large: pd0nc$(EXEEXT)
	$(TEST_ENVIRONMENT) $(PYTHON) -m pytest -q $(srcdir)/tests/large

# make compare [ONLY='publish imos'] [COMPARE_OPTIONS=--verbose] [PD0NC=PROGRAM]
COMPARE = $(RELEASES) PD0NC="$${PD0NC:-$(abs_builddir)/pd0nc$(EXEEXT)}" $(PYTHON) -B
compare: pd0nc$(EXEEXT)
	test -n "$(ONLY)" || $(COMPARE) -m pytest -q $(srcdir)/tests/compare
	$(COMPARE) $(srcdir)/tests/compare/compare.py $(COMPARE_OPTIONS) -- $(ONLY)

# make sea [SEEDS=0:5000] [SEA_OPTIONS='--fault deviation --verbose']
SEEDS = 0:1200
sea: pd0nc$(EXEEXT)
	$(TEST_ENVIRONMENT) OPENBLAS_NUM_THREADS=1 $(PYTHON) $(srcdir)/tests/sea/trials.py \
		--seeds $(SEEDS) $(SEA_OPTIONS)

# make sea-dives [DIVE_SEEDS=0:1000] [SEA_OPTIONS='--each pressure']
DIVE_SEEDS = 0:160
sea-dives: pd0nc$(EXEEXT)
	$(TEST_ENVIRONMENT) OPENBLAS_NUM_THREADS=1 $(PYTHON) $(srcdir)/tests/sea/dive_trials.py \
		--seeds $(DIVE_SEEDS) $(SEA_OPTIONS)

# The other tools that we compare with, in pinned versions.
venv/installed: $(srcdir)/tests/interop/requirements.txt
	$(PYTHON) -m venv venv
	venv/bin/pip install -q -r $(srcdir)/tests/interop/requirements.txt
	touch $@

interop: pd0nc$(EXEEXT) venv/installed
	$(srcdir)/tests/interop/stacks install conda
	$(srcdir)/tests/interop/stacks build conda old
	$(srcdir)/tests/interop/stacks build conda new
	$(TEST_ENVIRONMENT) PD0NC_CONDA=$(abs_builddir)/conda \
		venv/bin/python -m pytest -q -n auto $(srcdir)/tests/interop
