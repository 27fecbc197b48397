# Finds the libraries, in a distribution's folders or in a stack of their own, such as conda's.

# PD0NC_STACK: looks first in the active conda environment, if that has netCDF-C.
AC_DEFUN([PD0NC_STACK],
  [AS_IF([test -n "$CONDA_PREFIX" && test -f "$CONDA_PREFIX/include/netcdf.h"],
     [export PKG_CONFIG_PATH="${PKG_CONFIG_PATH:+$PKG_CONFIG_PATH:}$CONDA_PREFIX/lib/pkgconfig"])
   stack=$($PKG_CONFIG --variable=libdir netcdf 2>/dev/null)
   stack_headers=$($PKG_CONFIG --variable=includedir netcdf 2>/dev/null)
   AS_CASE([$stack], [''|/usr/lib*|/lib*], [stack=],
     [AC_MSG_NOTICE([using the libraries in $stack])
      CPPFLAGS="$CPPFLAGS -isystem $stack_headers"
      # conda's cairo.pc asks for files that its package does not bring.
      AS_IF([test -d "$stack_headers/cairo"], [CPPFLAGS="$CPPFLAGS -isystem $stack_headers/cairo"])
      LDFLAGS="$LDFLAGS -L$stack -Wl,-rpath,$stack"])])

# PD0NC_WITH_FLAGS(CPPFLAGS, LIBS, TEST)
AC_DEFUN([PD0NC_WITH_FLAGS],
  [pd0nc_cppflags=$CPPFLAGS pd0nc_libs=$LIBS
   CPPFLAGS="$1 $CPPFLAGS" LIBS="$2 $LIBS"
   $3
   CPPFLAGS=$pd0nc_cppflags LIBS=$pd0nc_libs])

# PD0NC_FIND(PREFIX, MODULE, HEADER, LIBRARY, FUNCTION, IF-FOUND, IF-NOT): not every build has a .pc
# file, or those of all that it depends on.
AC_DEFUN([PD0NC_FIND],
  [PKG_CHECK_MODULES([$1], [$2], [$6],
     [AC_MSG_CHECKING([for $3 and -l$4])
      PD0NC_WITH_FLAGS([], [-l$4],
        [AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <$3>]], [[void (*volatile f)() = (void (*)())$5; f();]])],
           [pd0nc_found=yes], [pd0nc_found=no])])
      AC_MSG_RESULT([$pd0nc_found])
      AS_IF([test $pd0nc_found = yes], [$1_CFLAGS= $1_LIBS=-l$4; $6], [$7])])])

# PD0NC_NEEDS(PREFIX, MODULE, HEADER, LIBRARY, FUNCTION, NAME)
AC_DEFUN([PD0NC_NEEDS],
  [PD0NC_FIND([$1], [$2], [$3], [$4], [$5], [:],
     [AC_MSG_ERROR([$6 is missing; '$srcdir/bootstrap packages' names what to install])])])

# PD0NC_OPTIONAL(PREFIX, OPTION, MODULE, HEADER, LIBRARY, FUNCTION, WHAT IT IS FOR)
AC_DEFUN([PD0NC_OPTIONAL],
  [AC_ARG_WITH([$2], [AS_HELP_STRING([--without-$2], [do not use $3 $7])], [], [with_$2=check])
   AS_IF([test "$with_$2" != no],
     [PD0NC_FIND([$1], [$3], [$4], [$5], [$6], [with_$2=yes; AC_DEFINE([HAVE_$1])],
        [AS_IF([test "$with_$2" = yes], [AC_MSG_ERROR([$3 is missing])]); with_$2=no])])
   AM_CONDITIONAL([HAVE_$1], [test "$with_$2" = yes])])

# PD0NC_TRY_HDF5(CFLAGS, LIBS): sets pd0nc_hdf5 to yes if that is the HDF5 which netCDF-C uses. Two
# in one process take each other's calls.
AC_DEFUN([PD0NC_TRY_HDF5],
  [AC_MSG_CHECKING([whether netCDF-C uses the HDF5 of $2])
   PD0NC_WITH_FLAGS([$1 $NETCDF_CFLAGS], [$NETCDF_LIBS $2],
     [AC_RUN_IFELSE([AC_LANG_SOURCE([[
#define _GNU_SOURCE
#include <hdf5.h>
#include <link.h>
#include <netcdf.h>
#include <string.h>
#if !H5_VERSION_GE(1, 10, 5)
#error too old
#endif
static int count(struct dl_phdr_info *library, size_t size, void *found)
{
    const char *name = strrchr(library->dlpi_name, '/');
    *(int *)found += name && size && strncmp(name, "/libhdf5", 8) == 0 && !strstr(name, "_hl");
    return 0;
}
int main(void)
{
    unsigned major, minor, release;
    int found = 0;
    dl_iterate_phdr(count, &found);
    H5get_libversion(&major, &minor, &release);
    return !nc_inq_libvers() || found > 1 || major != H5_VERS_MAJOR || minor != H5_VERS_MINOR;
}]])], [pd0nc_hdf5=yes], [pd0nc_hdf5=no], [pd0nc_hdf5=yes])])
   AC_MSG_RESULT([$pd0nc_hdf5])])

# PD0NC_HDF5: one that was built with Autotools has no .pc file, and lies beside netCDF-C.
AC_DEFUN([PD0NC_HDF5],
  [AC_ARG_VAR([HDF5_CFLAGS], [C compiler flags for HDF5, overriding the search])
   AC_ARG_VAR([HDF5_LIBS], [linker flags for HDF5, overriding the search])
   pd0nc_candidates="hdf5-serial hdf5 plain"
   AS_IF([test -n "$HDF5_LIBS"], [pd0nc_candidates=given],
     [test -n "$stack"], [pd0nc_candidates="plain hdf5 hdf5-serial"])
   pd0nc_hdf5=no
   for pd0nc_candidate in $pd0nc_candidates; do
     AS_CASE([$pd0nc_candidate], [given], [], [plain], [HDF5_CFLAGS= HDF5_LIBS=-lhdf5],
       [$PKG_CONFIG --exists $pd0nc_candidate || continue
        HDF5_CFLAGS=$($PKG_CONFIG --cflags $pd0nc_candidate)
        HDF5_LIBS=$($PKG_CONFIG --libs $pd0nc_candidate)])
     PD0NC_TRY_HDF5([$HDF5_CFLAGS], [$HDF5_LIBS])
     test $pd0nc_hdf5 = no || break
   done
   AS_IF([test $pd0nc_hdf5 = no],
     [AC_MSG_ERROR([HDF5 1.10.5 or later is missing, or is not the one that netCDF-C was built
with. Install both from one source, or name netCDF-C's own in HDF5_CFLAGS and HDF5_LIBS.])])])

# PD0NC_ICONV(CPPFLAGS): GNU libiconv's header, if that is found first, needs its library.
AC_DEFUN([PD0NC_ICONV],
  [AC_MSG_CHECKING([what iconv needs])
   pd0nc_found=no
   for ICONV_LIBS in '' -liconv; do
     PD0NC_WITH_FLAGS([$1], [$ICONV_LIBS],
       [AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <iconv.h>]], [[return !iconv_open("", "");]])],
          [pd0nc_found=yes])])
     test $pd0nc_found = no || break
   done
   AS_IF([test $pd0nc_found = no], [AC_MSG_ERROR([iconv is missing])])
   AC_MSG_RESULT([${ICONV_LIBS:-nothing}])
   AC_SUBST([ICONV_LIBS])])
