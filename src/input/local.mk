noinst_LIBRARIES += libinput.a
libinput_a_SOURCES = \
	src/input/encodings.c src/input/encodings.h src/input/hasher.c src/input/hasher.h \
	src/input/source.c src/input/source.h src/input/stream.c src/input/stream.h
