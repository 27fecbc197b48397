noinst_LIBRARIES += libmetadata.a
libmetadata_a_SOURCES = \
	src/metadata/attribute.c src/metadata/attribute.h src/metadata/deployment.c \
	src/metadata/deployment.h src/metadata/drift.c src/metadata/drift.h src/metadata/facts.h \
	src/metadata/metadata.c src/metadata/metadata.h src/metadata/publishing.c \
	src/metadata/publishing.h src/metadata/setting.c src/metadata/setting.h \
	src/metadata/slips.c src/metadata/slips.h src/metadata/template.c \
	src/metadata/template.h src/metadata/thresholds.c src/metadata/thresholds.h \
	src/metadata/tree.c src/metadata/tree.h src/metadata/typography.c \
	src/metadata/typography.h
