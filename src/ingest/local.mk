noinst_LIBRARIES += libingest.a
libingest_a_SOURCES = \
	src/ingest/allot.c src/ingest/allot.h src/ingest/attaching.c src/ingest/attaching.h \
	src/ingest/change.c src/ingest/change.h src/ingest/decide.c src/ingest/decide.h \
	src/ingest/excerpts.c src/ingest/excerpts.h src/ingest/execute.c src/ingest/execute.h \
	src/ingest/holders.c src/ingest/holders.h src/ingest/ingest.c src/ingest/ingest.h \
	src/ingest/inventory.c src/ingest/inventory.h src/ingest/layers.c src/ingest/layers.h \
	src/ingest/left_out.c src/ingest/left_out.h src/ingest/members.c src/ingest/members.h \
	src/ingest/observe.c src/ingest/observe.h src/ingest/orphans.c src/ingest/orphans.h \
	src/ingest/published.c src/ingest/published.h src/ingest/published_tag.c \
	src/ingest/published_tag.h src/ingest/requests.c src/ingest/requests.h src/ingest/run.c \
	src/ingest/run.h src/ingest/run_summary.c src/ingest/run_summary.h src/ingest/sets.c \
	src/ingest/sets.h src/ingest/stamp.c src/ingest/stamp.h src/ingest/state_cache.c \
	src/ingest/state_cache.h src/ingest/sweep.c src/ingest/sweep.h src/ingest/task.h \
	src/ingest/tree_file.h src/ingest/verdict.c src/ingest/verdict.h src/ingest/walk.c \
	src/ingest/walk.h src/ingest/warning_filter.c src/ingest/warning_filter.h
