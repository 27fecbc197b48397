/* A file of the source tree that the build has put into the program, by EMBED in Makefile.am. */
#ifndef PD0NC_BASE_EMBEDDED_H
#define PD0NC_BASE_EMBEDDED_H

/* An array of them ends in {0}. */
struct embedded_file {
    const char *name;
    const unsigned char *text; /* ends in a NUL */
};

#endif
