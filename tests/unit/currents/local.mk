if HAVE_CMOCKA
check_LIBRARIES += librig.a
librig_a_SOURCES = tests/unit/currents/rig.c tests/unit/currents/rig.h
CURRENTS_TEST_LIBS = librig.a libframes.a $(CONVERT_LIBS) $(CMOCKA_LIBS)

check_PROGRAMS += tests/unit/currents_rotation
tests_unit_currents_rotation_SOURCES = tests/unit/currents/test_rotation.c
tests_unit_currents_rotation_LDADD = $(CURRENTS_TEST_LIBS)

check_PROGRAMS += tests/unit/currents_cells
tests_unit_currents_cells_SOURCES = tests/unit/currents/test_cells.c
tests_unit_currents_cells_LDADD = $(CURRENTS_TEST_LIBS)

check_PROGRAMS += tests/unit/currents_qc
tests_unit_currents_qc_SOURCES = tests/unit/currents/test_qc.c
tests_unit_currents_qc_LDADD = $(CURRENTS_TEST_LIBS)
endif
