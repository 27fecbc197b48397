noinst_LIBRARIES += libconvert.a
libconvert_a_SOURCES = \
	src/convert/convert.c src/convert/convert.h src/convert/decoder.c src/convert/decoder.h \
	src/convert/sink.c src/convert/sink.h
