noinst_LIBRARIES += libcurrents.a
libcurrents_a_SOURCES = \
	src/currents/account.c src/currents/account.h src/currents/bearing.c \
	src/currents/bearing.h src/currents/boundary.c src/currents/boundary.h \
	src/currents/casts.c src/currents/casts.h src/currents/checks.c src/currents/checks.h \
	src/currents/compute.c src/currents/currents.h src/currents/echo.c src/currents/echo.h \
	src/currents/extent.c src/currents/extent.h src/currents/figures.c src/currents/figures.h \
	src/currents/gauge.c src/currents/gauge.h src/currents/head.c src/currents/head.h \
	src/currents/immersion.c src/currents/immersion.h src/currents/leader_checks.c \
	src/currents/leader_checks.h src/currents/legs.c src/currents/legs.h src/currents/limits.c \
	src/currents/limits.h src/currents/method.c src/currents/method.h \
	src/currents/motion_checks.c src/currents/motion_checks.h src/currents/options.h \
	src/currents/plan.c src/currents/pose.c src/currents/pose.h src/currents/profile.c \
	src/currents/profile.h src/currents/qc.c src/currents/qc.h src/currents/reckoning.c \
	src/currents/reckoning.h src/currents/recording_view.c src/currents/recording_view.h \
	src/currents/reference.c src/currents/reference.h src/currents/rotation.c \
	src/currents/rotation.h src/currents/screening.c src/currents/screening.h \
	src/currents/variables.c src/currents/variables.h
