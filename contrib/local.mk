examplesdir = $(docdir)/examples
dist_examples_DATA = \
	contrib/pd0nc-ingest.sbatch contrib/pd0nc-ingest.service contrib/pd0nc-ingest.timer \
	contrib/pd0nc-verify.service contrib/pd0nc-verify.timer
EXTRA_DIST += contrib/conda/recipe.yaml
