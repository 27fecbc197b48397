noinst_LIBRARIES += libcatalog.a
libcatalog_a_SOURCES = \
	src/catalog/catalog.c src/catalog/catalog.h src/catalog/columns.c src/catalog/columns.h \
	src/catalog/entry.c src/catalog/entry.h src/catalog/erddap/categories.c \
	src/catalog/erddap/categories.h src/catalog/erddap/datasets.c \
	src/catalog/erddap/datasets.h src/catalog/erddap/identity.c src/catalog/erddap/identity.h \
	src/catalog/erddap/names.c src/catalog/erddap/names.h src/catalog/erddap/search.c \
	src/catalog/erddap/search.h src/catalog/erddap/served_file.c \
	src/catalog/erddap/served_file.h src/catalog/erddap/table.c src/catalog/erddap/table.h \
	src/catalog/erddap/xml.c src/catalog/erddap/xml.h src/catalog/finds.c src/catalog/finds.h \
	src/catalog/formats.h src/catalog/pairing.c src/catalog/pairing.h src/catalog/reading.c \
	src/catalog/reading.h src/catalog/site/attention.c src/catalog/site/attention.h \
	src/catalog/site/entry_page.c src/catalog/site/entry_page.h src/catalog/site/folder.c \
	src/catalog/site/folder.h src/catalog/site/html.c src/catalog/site/html.h \
	src/catalog/site/index_page.c src/catalog/site/index_page.h src/catalog/site/plots.c \
	src/catalog/site/plots.h src/catalog/site/site.c src/catalog/site/site.h \
	src/catalog/site/wording.c src/catalog/site/wording.h src/catalog/stac.c \
	src/catalog/table.c

SITE_ASSETS = \
	src/catalog/site/assets/coast.js src/catalog/site/assets/common.js \
	src/catalog/site/assets/entry.html src/catalog/site/assets/icon.svg \
	src/catalog/site/assets/index.html src/catalog/site/assets/main.js \
	src/catalog/site/assets/map.js src/catalog/site/assets/site.css \
	src/catalog/site/assets/table.js src/catalog/site/assets/timeline.js
EXTRA_DIST += $(SITE_ASSETS) src/catalog/site/make_coast.py

nodist_libcatalog_a_SOURCES = site_assets.c
CLEANFILES += site_assets.c
site_assets.c: $(SITE_ASSETS) src/catalog/local.mk
	$(EMBED) site_assets '' $(SITE_ASSETS)
