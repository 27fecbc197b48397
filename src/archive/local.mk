noinst_LIBRARIES += libarchivefile.a
libarchivefile_a_SOURCES = \
	src/archive/catalogue.c src/archive/catalogue.h src/archive/chunks.c \
	src/archive/chunks.h src/archive/define.c src/archive/define.h \
	src/archive/fast_deflate.c src/archive/fast_deflate.h src/archive/filters.c \
	src/archive/filters.h src/archive/fletcher.c src/archive/fletcher.h src/archive/hdf.c \
	src/archive/hdf.h src/archive/hdf_attributes.c src/archive/hdf_attributes.h \
	src/archive/libraries.h src/archive/reader.c src/archive/reader.h src/archive/schema.c \
	src/archive/schema.h src/archive/stored_schema.c src/archive/stored_schema.h \
	src/archive/writer.c src/archive/writer.h
