noinst_LIBRARIES += libverify.a
libverify_a_SOURCES = \
	src/verify/file.c src/verify/file.h src/verify/folder.c src/verify/folder.h
