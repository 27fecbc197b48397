noinst_LIBRARIES += libmetadata.a
libmetadata_a_SOURCES = \
	src/metadata/attribute.c src/metadata/attribute.h src/metadata/facts.h \
	src/metadata/metadata.c src/metadata/metadata.h src/metadata/settings.c \
	src/metadata/settings.h src/metadata/settings/deployment.def \
	src/metadata/settings/publish.def src/metadata/slips.c src/metadata/slips.h \
	src/metadata/template.c src/metadata/template.h src/metadata/tree.c src/metadata/tree.h \
	src/metadata/typography.c src/metadata/typography.h

PAGE_PRINTERS += reference-settings
reference_settings_SOURCES = src/reference/settings.c
reference_settings_LDADD = $(METADATA_LIBS)
dist_manual_DATA += docs/settings.md

PHONY += reference-man
reference: reference-man
reference-man: reference-settings$(EXEEXT)
	./reference-settings --man <$(srcdir)/man/pd0nc-metadata.5 >pd0nc-metadata.5.new
	mv pd0nc-metadata.5.new $(srcdir)/man/pd0nc-metadata.5
