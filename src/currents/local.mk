noinst_LIBRARIES += libcurrents.a
libcurrents_a_SOURCES = \
	src/currents/account.c src/currents/account.h src/currents/compute.c \
	src/currents/currents.h src/currents/limits.c src/currents/limits.h \
	src/currents/method.c src/currents/method.h src/currents/pose.c src/currents/pose.h \
	src/currents/profile.c src/currents/profile.h src/currents/qc.c src/currents/qc.h \
	src/currents/reference.c src/currents/reference.h src/currents/rotation.c \
	src/currents/rotation.h src/currents/variables.c
