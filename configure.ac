AC_PREREQ([2.69])
AC_INIT([pd0nc], [1.2.0])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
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

PD0NC_STACK
PD0NC_NEEDS([NETCDF], [netcdf], [netcdf.h], [netcdf], [nc_open], [netCDF-C])
PD0NC_WITH_FLAGS([$NETCDF_CFLAGS], [],
  [AC_PREPROC_IFELSE([AC_LANG_SOURCE([[#include <netcdf_meta.h>
#if NC_VERSION_MAJOR * 10000 + NC_VERSION_MINOR * 100 + NC_VERSION_PATCH < 40704
#error too old
#endif]])], [], [AC_MSG_ERROR([netCDF-C must be 4.7.4 or later])])])
PD0NC_HDF5
PD0NC_NEEDS([YAML], [yaml-0.1], [yaml.h], [yaml], [yaml_parser_parse], [libyaml])
PD0NC_NEEDS([CRYPTO], [libcrypto], [openssl/evp.h], [crypto], [EVP_sha256], [OpenSSL's libcrypto])
PD0NC_NEEDS([ZLIB], [zlib], [zlib.h], [z], [inflate], [zlib])
PD0NC_NEEDS([DEFLATE], [libdeflate], [libdeflate.h], [deflate], [libdeflate_crc32], [libdeflate])
PD0NC_NEEDS([LIBARCHIVE], [libarchive], [archive.h], [archive], [archive_read_new], [libarchive])
PD0NC_NEEDS([EXPAT], [expat], [expat.h], [expat], [XML_Parse], [Expat])
PD0NC_OPTIONAL([ISAL], [isal], [libisal], [isa-l.h], [isal], [isal_deflate],
  [to deflate; libdeflate is slower])
PD0NC_OPTIONAL([CAIRO], [cairo], [cairo], [cairo.h], [cairo], [cairo_create],
  [to draw; 'pd0nc plot' is then missing])
PD0NC_OPTIONAL([CMOCKA], [cmocka], [cmocka], [cmocka.h], [cmocka], [_cmocka_run_group_tests],
  [for unit tests; 'make check' then fails])

# The libraries' headers are not ours to keep free of warnings.
LIBRARY_CPPFLAGS=$(echo " $NETCDF_CFLAGS $HDF5_CFLAGS $YAML_CFLAGS $CRYPTO_CFLAGS $ZLIB_CFLAGS" \
  "$DEFLATE_CFLAGS $LIBARCHIVE_CFLAGS $EXPAT_CFLAGS $ISAL_CFLAGS $CAIRO_CFLAGS $CMOCKA_CFLAGS" | sed 's| -I/usr/include | |g; s/ -I/ -isystem /g')
AC_SUBST([LIBRARY_CPPFLAGS])
PD0NC_ICONV([$LIBRARY_CPPFLAGS])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make warnings errors])])
AS_IF([test "$enable_werror" = yes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_ARG_ENABLE([sanitizers],
  [AS_HELP_STRING([--enable-sanitizers=LIST], [for example address,undefined or thread])])
AS_CASE([$enable_sanitizers], [yes], [enable_sanitizers=address,undefined], [no], [enable_sanitizers=])
AS_IF([test -n "$enable_sanitizers"],
  [SANITIZERS="-fsanitize=$enable_sanitizers -fno-sanitize-recover=all -fno-omit-frame-pointer"])
AC_SUBST([SANITIZERS])

# The hot loops rely on the vectoriser, which a packager's -O2 leaves off or timid in GCC. These
# flags hold whatever level follows them.
for flag in -ftree-vectorize -fvect-cost-model=dynamic -funswitch-loops -fpeel-loops; do
  AC_MSG_CHECKING([whether $CC takes $flag])
  PD0NC_WITH_FLAGS([-Werror $flag], [],
    [AC_COMPILE_IFELSE([AC_LANG_SOURCE([[int main(void) { return 0; }]])], [takes=yes], [takes=no])])
  AS_IF([test $takes = yes], [VECTORISER="$VECTORISER $flag"])
  AC_MSG_RESULT([$takes])
done
AC_SUBST([VECTORISER])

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
