PLOT_LIBS = libplot.a $(PUBLISH_LIBS) $(CAIRO_LIBS) $(CONVERT_LIBS)

noinst_LIBRARIES += libplot.a
libplot_a_SOURCES = src/plot/plot.h
if HAVE_CAIRO
libplot_a_SOURCES += \
	src/plot/canvas.c src/plot/canvas.h src/plot/colours.c src/plot/colours.h \
	src/plot/cf_file.c src/plot/cf_file.h src/plot/distribution.c src/plot/distribution.h \
	src/plot/dive_survey.c src/plot/dive_survey.h \
	src/plot/draw.c src/plot/flag_bars.c src/plot/flag_bars.h src/plot/figure.h \
	src/plot/gather.c src/plot/map.c src/plot/map.h src/plot/panels.c src/plot/plot.c \
	src/plot/raster.c src/plot/raster.h src/plot/route.c src/plot/route.h src/plot/scale.c \
	src/plot/ticks.c src/plot/ticks.h src/plot/timeline.c src/plot/timeline.h \
	src/plot/title_block.c src/plot/title_block.h src/plot/vertical.c src/plot/vertical.h
else
libplot_a_SOURCES += src/plot/absent.c
endif
