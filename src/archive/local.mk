noinst_LIBRARIES += libarchivefile.a
libarchivefile_a_SOURCES = \
	src/archive/define.c src/archive/fast_deflate.c src/archive/fast_deflate.h \
	src/archive/filters.c src/archive/filters.h src/archive/fletcher.c \
	src/archive/fletcher.h src/archive/hdf.c src/archive/hdf.h src/archive/inspect.c \
	src/archive/libraries.h src/archive/netcdf_schema.h src/archive/netcdf_types.h \
	src/archive/reader.c src/archive/reader.h src/archive/schema.c src/archive/schema.h \
	src/archive/writer.c src/archive/writer.h
