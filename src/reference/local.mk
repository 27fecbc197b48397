# The program reference-NAME prints docs/NAME.md from a table. The folder that has the table adds it.
PHONY += reference
reference: $(PAGE_PRINTERS)
	for program in $(PAGE_PRINTERS); do \
		./$$program >$(srcdir)/docs/$${program#reference-}.md || exit; \
	done

noinst_PROGRAMS += $(PAGE_PRINTERS)
