noinst_LIBRARIES += libcatalog.a
libcatalog_a_SOURCES = \
	src/catalog/catalog.h src/catalog/entry.c src/catalog/entry.h
