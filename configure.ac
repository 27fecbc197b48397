AC_PREREQ([2.69])
AC_INIT([pd0nc], [1.1.0])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

: "${CFLAGS=-g -O3}"
AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_SYS_LARGEFILE
AC_PREPROC_IFELSE([AC_LANG_SOURCE([[#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error big-endian
#endif]])], [], [AC_MSG_ERROR([pd0nc needs a little-endian processor])])
PKG_PROG_PKG_CONFIG

AC_DEFUN([PD0NC_NEEDS],
  [PKG_CHECK_MODULES([$1], [$2], [],
    [AC_MSG_ERROR([$3 is missing; '$srcdir/bootstrap packages' names what to install])])])
PD0NC_NEEDS([NETCDF], [netcdf >= 4.7.4], [netCDF-C 4.7.4 or later])
PKG_CHECK_MODULES([HDF5], [hdf5-serial >= 1.10.5], [],
  [PD0NC_NEEDS([HDF5], [hdf5 >= 1.10.5], [HDF5 1.10.5 or later])])
PD0NC_NEEDS([YAML], [yaml-0.1], [libyaml])
PD0NC_NEEDS([CRYPTO], [libcrypto], [OpenSSL's libcrypto])
PD0NC_NEEDS([ZLIB], [zlib], [zlib])
PD0NC_NEEDS([DEFLATE], [libdeflate], [libdeflate])
PD0NC_NEEDS([LIBARCHIVE], [libarchive], [libarchive])
PD0NC_NEEDS([EXPAT], [expat], [Expat])

# PD0NC_OPTIONAL(PREFIX, option, module, what it is for)
AC_DEFUN([PD0NC_OPTIONAL],
  [AC_ARG_WITH([$2], [AS_HELP_STRING([--without-$2], [do not use $3 $4])], [], [with_$2=check])
   AS_IF([test "$with_$2" != no],
     [PKG_CHECK_MODULES([$1], [$3], [with_$2=yes; AC_DEFINE([HAVE_$1])],
       [AS_IF([test "$with_$2" = yes], [AC_MSG_ERROR([$3 is missing])]); with_$2=no])])
   AM_CONDITIONAL([HAVE_$1], [test "$with_$2" = yes])])
PD0NC_OPTIONAL([ISAL], [isal], [libisal], [to deflate; libdeflate is slower])
PD0NC_OPTIONAL([CAIRO], [cairo], [cairo], [to draw; 'pd0nc plot' is then missing])
PD0NC_OPTIONAL([CMOCKA], [cmocka], [cmocka], [for unit tests; 'make check' then fails])

# The libraries' headers are not ours to keep free of warnings.
LIBRARY_CPPFLAGS=$(echo " $NETCDF_CFLAGS $HDF5_CFLAGS $YAML_CFLAGS $CRYPTO_CFLAGS $ZLIB_CFLAGS" \
  "$DEFLATE_CFLAGS $LIBARCHIVE_CFLAGS $EXPAT_CFLAGS $ISAL_CFLAGS $CAIRO_CFLAGS $CMOCKA_CFLAGS" | sed 's| -I/usr/include | |g; s/ -I/ -isystem /g')
AC_SUBST([LIBRARY_CPPFLAGS])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make warnings errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_ARG_ENABLE([sanitizers],
  [AS_HELP_STRING([--enable-sanitizers=LIST], [for example address,undefined or thread])])
AS_CASE([$enable_sanitizers], [yes], [enable_sanitizers=address,undefined], [no], [enable_sanitizers=])
AS_IF([test -n "$enable_sanitizers"],
  [SANITIZERS="-fsanitize=$enable_sanitizers -fno-sanitize-recover=all -fno-omit-frame-pointer"])
AC_SUBST([SANITIZERS])

# The loader chooses among clones before a sanitizer's run time is ready.
AC_MSG_CHECKING([whether functions can be cloned for AVX2])
clones=no
AS_IF([test -z "$enable_sanitizers"],
  [AC_LINK_IFELSE([AC_LANG_PROGRAM(
     [[__attribute__((target_clones("avx2", "default"))) static int f(void) { return 0; }]],
     [[return f();]])],
     [clones=yes; AC_DEFINE([HAVE_TARGET_CLONES])])])
AC_MSG_RESULT([$clones])

AC_ARG_VAR([PYTHON], [a Python 3 with pytest, netCDF4 and PyYAML, for the tests])
AC_CACHE_CHECK([for a Python that can run the tests], [ac_cv_path_PYTHON],
  [AC_PATH_PROGS_FEATURE_CHECK([PYTHON], [python3],
    [AS_IF(["$ac_path_PYTHON" -c 'import pytest, netCDF4, yaml' 2>/dev/null],
      [ac_cv_path_PYTHON=$ac_path_PYTHON ac_path_PYTHON_found=:])],
    [ac_cv_path_PYTHON=python3], [$PATH:/usr/bin])])
AC_SUBST([PYTHON], [$ac_cv_path_PYTHON])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
