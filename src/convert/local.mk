noinst_LIBRARIES += libconvert.a
libconvert_a_SOURCES = \
	src/convert/convert.c src/convert/convert.h src/convert/second_pass.c \
	src/convert/second_pass.h
