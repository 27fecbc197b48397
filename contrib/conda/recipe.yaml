# From a checkout or an unpacked tarball:
#   rattler-build build -c conda-forge --recipe contrib/conda
package:
  name: pd0nc
  version: "1.2.0"

source:
  path: ../..

build:
  number: 0
  skip: not linux
  script:
    - autoreconf --install
    - ./configure --prefix="$PREFIX" --with-isal --with-cairo --without-cmocka
    - make -j"$CPU_COUNT" install

requirements:
  build:
    - ${{ compiler('c') }}
    - autoconf
    - automake
    - make
    - pkg-config
  host:
    - cairo
    - expat
    - hdf5 * nompi*
    - isa-l
    - libarchive
    - libdeflate
    - libiconv
    - libnetcdf * nompi*
    - openssl
    - yaml
    - zlib

tests:
  - script:
      - pd0nc convert --currents -m "$PREFIX/share/pd0nc/synthetic-dive.yaml" "$PREFIX/share/pd0nc/synthetic-dive.pd0"
      - pd0nc verify synthetic-dive.nc
      - pd0nc plot synthetic-dive.nc

about:
  summary: Converts Teledyne RDI PD0 recordings to archival CF NetCDF
  license: BSD-3-Clause
  license_file: LICENSE
