if HAVE_CMOCKA
check_PROGRAMS += tests/unit/publish_reduce
tests_unit_publish_reduce_SOURCES = tests/unit/publish/test_reduce.c
tests_unit_publish_reduce_LDADD = $(PUBLISH_LIBS) $(BASE_LIBS) $(CMOCKA_LIBS)

check_PROGRAMS += tests/unit/variable_table
tests_unit_variable_table_SOURCES = tests/unit/publish/test_table.c
tests_unit_variable_table_LDADD = $(PUBLISH_LIBS) $(CONVERT_LIBS) $(CMOCKA_LIBS)
endif

EXTRA_DIST += tests/publishing.py
