noinst_LIBRARIES += libcatalog.a
libcatalog_a_SOURCES = \
	src/catalog/catalog.c src/catalog/catalog.h src/catalog/columns.c src/catalog/columns.h \
	src/catalog/entry.c src/catalog/entry.h src/catalog/erddap/categories.c \
	src/catalog/erddap/categories.h src/catalog/erddap/datasets.c \
	src/catalog/erddap/datasets.h src/catalog/erddap/names.c src/catalog/erddap/names.h \
	src/catalog/erddap/table.c src/catalog/erddap/table.h src/catalog/erddap/xml.c \
	src/catalog/erddap/xml.h src/catalog/finds.c src/catalog/finds.h src/catalog/formats.h \
	src/catalog/pairing.c src/catalog/pairing.h src/catalog/reading.c src/catalog/reading.h \
	src/catalog/stac.c src/catalog/table.c
