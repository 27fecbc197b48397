EXTRA_DIST += bench/inputs.py bench/measure.py bench/releases.py bench/run.py bench/tables.py

# make bench [BENCH_OPTIONS='--recordings FOLDER --only sizes']
PHONY += bench
bench: pd0nc$(EXEEXT)
	$(RELEASES) $(PYTHON) -B $(srcdir)/bench/run.py $(BENCH_OPTIONS) ./pd0nc$(EXEEXT)
