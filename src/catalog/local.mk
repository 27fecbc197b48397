noinst_LIBRARIES += libcatalog.a
libcatalog_a_SOURCES = \
	src/catalog/catalog.c src/catalog/catalog.h src/catalog/columns.c src/catalog/columns.h \
	src/catalog/entry.c src/catalog/entry.h src/catalog/finds.c src/catalog/finds.h \
	src/catalog/formats.h src/catalog/pairing.c src/catalog/pairing.h src/catalog/reading.c \
	src/catalog/reading.h src/catalog/stac.c src/catalog/table.c
