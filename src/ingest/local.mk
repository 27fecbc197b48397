noinst_LIBRARIES += libingest.a
libingest_a_SOURCES = \
	src/ingest/assess.c src/ingest/assess.h src/ingest/change.c src/ingest/change.h \
	src/ingest/extras.c src/ingest/extras.h src/ingest/from_itself.c \
	src/ingest/from_itself.h src/ingest/from_source.c src/ingest/from_source.h \
	src/ingest/ingest.c src/ingest/ingest.h src/ingest/ingestion.h src/ingest/layers.c \
	src/ingest/layers.h src/ingest/ledger.c src/ingest/ledger.h src/ingest/members.c \
	src/ingest/members.h src/ingest/news.c src/ingest/news.h src/ingest/notes.c \
	src/ingest/notes.h src/ingest/pool.c src/ingest/pool.h src/ingest/published.c \
	src/ingest/published.h src/ingest/refresh.c src/ingest/refresh.h src/ingest/run.c \
	src/ingest/run.h src/ingest/setback.c src/ingest/setback.h src/ingest/situation.c \
	src/ingest/situation.h src/ingest/stamp.c src/ingest/stamp.h src/ingest/steps.c \
	src/ingest/steps.h src/ingest/stray.c src/ingest/stray.h src/ingest/sweep.c \
	src/ingest/sweep.h src/ingest/task.c src/ingest/task.h src/ingest/walk.c \
	src/ingest/walk.h src/ingest/work.c src/ingest/work.h
