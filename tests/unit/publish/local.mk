if HAVE_CMOCKA
check_PROGRAMS += tests/unit/publish_reduce
tests_unit_publish_reduce_SOURCES = tests/unit/publish/test_reduce.c
tests_unit_publish_reduce_LDADD = $(PUBLISH_LIBS) $(BASE_LIBS) $(CMOCKA_LIBS)
endif

EXTRA_DIST += tests/publishing.py
