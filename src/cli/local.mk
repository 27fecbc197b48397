bin_PROGRAMS = pd0nc
pd0nc_SOURCES = \
	src/cli/cli.h src/cli/main.c src/cli/options.c src/cli/convert.c src/cli/info.c \
	src/cli/summary.c src/cli/summary.h src/cli/init.c src/cli/verify.c src/cli/restore.c \
	src/cli/ingest.c src/cli/plot.c src/cli/publish.c src/cli/erddap.c
pd0nc_LDADD = libingest.a $(PUBLISH_LIBS) $(CONVERT_LIBS) $(PLOT_LIBS)
pd0nc_DEPENDENCIES = $(noinst_LIBRARIES)
