PLOT_LIBS = libplot.a $(PUBLISH_LIBS) $(CAIRO_LIBS) $(ARCHIVE_LIBS) $(BASE_LIBS)

noinst_LIBRARIES += libplot.a
libplot_a_SOURCES = src/plot/plot.h
if HAVE_CAIRO
libplot_a_SOURCES += \
	src/plot/canvas.c src/plot/canvas.h src/plot/colours.c src/plot/colours.h \
	src/plot/content.c src/plot/draw.c src/plot/figure.h src/plot/frames.h src/plot/gather.c \
	src/plot/header.c src/plot/input.c src/plot/input.h src/plot/plot.c src/plot/raster.c \
	src/plot/raster.h src/plot/sample.c src/plot/sample.h src/plot/scale.c src/plot/sections.c \
	src/plot/series.c src/plot/ticks.c src/plot/ticks.h src/plot/timeline.c \
	src/plot/timeline.h src/plot/vertical.c src/plot/vertical.h src/plot/map.c \
	src/plot/parts.h src/plot/route.c src/plot/route.h src/plot/view.c src/plot/view.h
else
libplot_a_SOURCES += src/plot/absent.c
endif
