if HAVE_CMOCKA
check_PROGRAMS += tests/unit/track_velocity
tests_unit_track_velocity_SOURCES = tests/unit/track/test_velocity.c
tests_unit_track_velocity_LDADD = $(TRACK_LIBS) $(CMOCKA_LIBS)
endif
