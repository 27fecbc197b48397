bin_PROGRAMS = pd0nc
pd0nc_SOURCES = \
	src/cli/catalog.c src/cli/cli.h src/cli/convert.c src/cli/erddap.c src/cli/info.c \
	src/cli/ingest.c src/cli/init.c src/cli/main.c src/cli/options.c src/cli/plot.c \
	src/cli/publish.c src/cli/restore.c src/cli/suggest.c src/cli/suggest.h src/cli/summary.c \
	src/cli/summary.h src/cli/verify.c
pd0nc_LDADD = libcatalog.a libingest.a libverify.a $(PUBLISH_LIBS) $(CONVERT_LIBS) $(PLOT_LIBS)
pd0nc_DEPENDENCIES = $(noinst_LIBRARIES)
