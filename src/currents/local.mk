noinst_LIBRARIES += libcurrents.a
libcurrents_a_SOURCES = \
	src/currents/beam_signs.c src/currents/beam_signs.h src/currents/checks/attitude.c \
	src/currents/checks/beams.c src/currents/checks/causes.c src/currents/checks/causes.h \
	src/currents/checks/checker.c src/currents/checks/checker.h src/currents/checks/checks.c \
	src/currents/checks/checks.h src/currents/checks/climbs.c src/currents/checks/clock.c \
	src/currents/checks/clock.h src/currents/checks/depth.c src/currents/checks/depth_offset.c \
	src/currents/checks/depth_offset.h src/currents/checks/depth_sensor.c \
	src/currents/checks/depth_sensor.h src/currents/checks/depth_series.c \
	src/currents/checks/depth_series.h src/currents/checks/facing.c \
	src/currents/checks/facing.h src/currents/checks/heading_bias.c \
	src/currents/checks/heading_bias.h src/currents/checks/legs.c src/currents/checks/legs.h \
	src/currents/checks/motion.c src/currents/checks/sensors.c src/currents/checks/stretches.c \
	src/currents/checks/stretches.h src/currents/checks/surface.c \
	src/currents/checks/surface.h src/currents/checks/table.def src/currents/compute.c \
	src/currents/currents.h src/currents/dives/afloat.c src/currents/dives/afloat.h \
	src/currents/dives/cutting.c src/currents/dives/cutting.h \
	src/currents/dives/dive_ensemble.h src/currents/dives/dives.c src/currents/dives/dives.h \
	src/currents/dives/flight.c src/currents/dives/flight.h src/currents/dives/inversion.c \
	src/currents/dives/inversion.h src/currents/dives/refusals.def \
	src/currents/dives/results.c src/currents/dives/results.h src/currents/dives/ties.c \
	src/currents/dives/ties.h src/currents/geometry/boundary.c \
	src/currents/geometry/boundary.h src/currents/geometry/depth.c \
	src/currents/geometry/depth.h src/currents/geometry/echo.c src/currents/geometry/echo.h \
	src/currents/geometry/extent.c src/currents/geometry/extent.h \
	src/currents/geometry/false_locks.c src/currents/geometry/false_locks.h \
	src/currents/geometry/head.c src/currents/geometry/head.h src/currents/geometry/heading.c \
	src/currents/geometry/heading.h src/currents/geometry/pose.c src/currents/geometry/pose.h \
	src/currents/geometry/profile.c src/currents/geometry/profile.h \
	src/currents/geometry/rotation.c src/currents/geometry/rotation.h \
	src/currents/geometry/sounding.c src/currents/geometry/sounding.h src/currents/immersion.c \
	src/currents/immersion.h src/currents/logbook.c src/currents/logbook.h \
	src/currents/method.c src/currents/method.h src/currents/method_attributes.c \
	src/currents/method_attributes.h src/currents/moment.h src/currents/motion.c \
	src/currents/motion.h src/currents/near_cells.c src/currents/near_cells.h \
	src/currents/options.c src/currents/options.h src/currents/plan.c \
	src/currents/quality/limits.h src/currents/quality/table.def src/currents/quality/tests.c \
	src/currents/quality/tests.h src/currents/recording_view.c src/currents/recording_view.h \
	src/currents/track_source.c src/currents/track_source.h src/currents/uncertainty.c \
	src/currents/uncertainty.h

PAGE_PRINTERS += reference-checks reference-quality
reference_checks_SOURCES = src/reference/checks.c
reference_checks_LDADD = libcurrents.a $(OCEAN_LIBS) $(PD0_LIBS)
reference_quality_SOURCES = src/reference/quality.c
reference_quality_LDADD = $(reference_checks_LDADD)
dist_manual_DATA += docs/checks-tried.md docs/quality.md
