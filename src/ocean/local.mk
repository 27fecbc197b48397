noinst_LIBRARIES += libocean.a
libocean_a_SOURCES = \
	src/ocean/igrf.c src/ocean/igrf.h src/ocean/igrf_coefficients.c src/ocean/igrf_coefficients.h \
	src/ocean/seawater.c src/ocean/seawater.h
OCEAN_LIBS = libocean.a
