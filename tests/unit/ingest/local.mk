if HAVE_CMOCKA
check_PROGRAMS += tests/unit/ingest_decide
tests_unit_ingest_decide_SOURCES = tests/unit/ingest/test_decide.c
tests_unit_ingest_decide_LDADD = libingest.a $(CMOCKA_LIBS)
endif
