noinst_LIBRARIES += libbase.a
libbase_a_SOURCES = \
	src/base/attributes.c src/base/attributes.h src/base/banded.c src/base/banded.h \
	src/base/buffer.c src/base/buffer.h src/base/bytes.h src/base/calendar.c \
	src/base/calendar.h src/base/charset.c src/base/charset.h src/base/common.h \
	src/base/diagnostic.c src/base/diagnostic.h src/base/diagnostics/all.def \
	src/base/diagnostics/archive.def src/base/diagnostics/call.def \
	src/base/diagnostics/currents.def src/base/diagnostics/ingest.def \
	src/base/diagnostics/metadata.def src/base/diagnostics/publish.def \
	src/base/diagnostics/recording.def src/base/diagnostics/track.def \
	src/base/diagnostics/vessel_logs.def src/base/digest.c src/base/digest.h src/base/earth.c \
	src/base/earth.h src/base/embedded.h src/base/error.c src/base/error.h src/base/files.c \
	src/base/files.h src/base/folder_walk.c src/base/folder_walk.h src/base/interrupt.c \
	src/base/interrupt.h src/base/isolate.c src/base/isolate.h src/base/json.c src/base/json.h \
	src/base/log.c src/base/log.h src/base/path_list.c src/base/path_list.h \
	src/base/pipeline.c src/base/pipeline.h src/base/place.c src/base/place.h src/base/pool.c \
	src/base/pool.h src/base/progress.c src/base/progress.h src/base/quantiles.c \
	src/base/quantiles.h src/base/quantity.c src/base/quantity.h src/base/safe_file.c \
	src/base/safe_file.h src/base/text.c src/base/text.h src/base/time_units.c \
	src/base/time_units.h

PAGE_PRINTERS += reference-diagnostics
reference_diagnostics_SOURCES = src/reference/diagnostics.c
reference_diagnostics_LDADD = $(BASE_LIBS)
dist_manual_DATA += docs/diagnostics.md
