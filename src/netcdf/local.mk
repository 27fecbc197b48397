noinst_LIBRARIES += libarchivefile.a
libarchivefile_a_SOURCES = \
	src/netcdf/chunk_store.c src/netcdf/chunk_store.h src/netcdf/chunks.c src/netcdf/chunks.h \
	src/netcdf/copy.c src/netcdf/copy.h src/netcdf/define.c src/netcdf/define.h \
	src/netcdf/fast_deflate.c src/netcdf/fast_deflate.h src/netcdf/filters.c \
	src/netcdf/filters.h src/netcdf/fletcher.c src/netcdf/fletcher.h src/netcdf/hdf.c \
	src/netcdf/hdf.h src/netcdf/hdf_attributes.c src/netcdf/hdf_attributes.h \
	src/netcdf/libraries.h src/netcdf/reader.c src/netcdf/reader.h src/netcdf/schema.c \
	src/netcdf/schema.h src/netcdf/stored_file.c src/netcdf/stored_file.h \
	src/netcdf/stored_schema.c src/netcdf/stored_schema.h src/netcdf/writer.c \
	src/netcdf/writer.h
