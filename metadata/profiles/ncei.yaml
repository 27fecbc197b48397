# A profile for `pd0nc publish`. profiles.md in the manual describes the format.
name: ncei
description: NCEI's templates 2.0, and the IOOS metadata profile 1.2
file_name: "{id}_{time_coverage_start}_{time_coverage_end}.nc"
flags: {pass: 1, not_evaluated: 2, suspect: 3, fail: 4, missing: 9}

keys:
  title: {required: true, help: one line}
  summary: {required: true, help: "a paragraph: what was measured, where, when and why"}
  keywords: {required: true, help: "a list, such as [ocean currents, ADCP]"}
  id: {required: true, without: "\n\t ", help: "unique within the naming authority, without blanks"}
  naming_authority:
    {required: true, like: "?*.?*", without: " ", help: a reversed domain name such as org.example}
  license: {required: true, help: a URL or the terms themselves}
  infoUrl: {required: true, <<: &url {like: "?*://?*", help: a URL}}
  platform: {required: true, without: "\n\t ", help: "a term without blanks, such as moored_buoy"}
  platform_name: {required: true, help: the platform's own name}
  platform_vocabulary: {required: true, <<: *url, help: the URL of the list that has the term}
  creator_country: {required: true}
  creator_email: {required: true, <<: &email {like: "?*@?*.?*", help: an e-mail address}}
  creator_institution: {required: true}
  creator_sector:
    required: true
    like: [academic, gov_federal, gov_state, gov_municipal, industry, nonprofit, tribal, other, unknown]
  creator_url: {required: true, <<: *url}
  publisher_country: {required: true}
  publisher_email: {required: true, <<: *email}
  publisher_institution: {required: true}
  publisher_url: {required: true, <<: *url}

  institution:
  project:
  program:
  acknowledgement: {help: funding and other support}
  references: {help: publications or pages that describe the data}
  metadata_link: *url
  date_issued: {kind: time}
  product_version:
  sea_name: {help: "a whole entry of NCEI's list, such as North Pacific Ocean"}
  keywords_vocabulary:
  instrument_vocabulary:
  platform_id: {help: letters and digits; names the station or trajectory in place of id}
  ncei_code: {help: "of the platform; NCEI asks for this, or one of the next three"}
  wmo_platform_code: {like: ["?????", "???????"], help: five letters or digits; or seven digits}
  imo_code:
  call_sign:
  calibration_date: {kind: time, help: when the instrument was last calibrated}
  instrument_nominal_depth:
    {kind: number, help: metres; needed only if the recording does not tell the depth}
  creator_name:
  creator_type: &party {like: [person, group, institution, position]}
  creator_address:
  creator_city:
  creator_state:
  creator_postalcode:
  creator_phone:
  publisher_name:
  publisher_type: *party
  publisher_address:
  publisher_city:
  publisher_state:
  publisher_postalcode:
  publisher_phone:
  contributor_name:
  contributor_email: *email
  contributor_url: *url
  contributor_role: {help: "an ISO role code, such as contributor"}
  contributor_role_vocabulary: {help: "such as https://vocab.nerc.ac.uk/collection/G04/current/"}

attributes:
  Conventions: CF-1.6, ACDD-1.3, IOOS-1.2
defaults:
  comment: Values that failed a quality test are missing; processing_steps says what was done.
  geospatial_vertical_resolution: "{level_spacing} m"

anchors:
  - &data
    _FillValue: -9999
    missing_value: -9999
    coverage_content_type: physicalMeasurement
    standard_name_url: "https://vocab.nerc.ac.uk/standard_name/{standard_name}/"
    grid_mapping: crs
    platform: platform
    instrument: instrument
    source: "{instrument_description}"
    references: "{references|infoUrl}"
  - &current {<<: *data, valid_min: -40, valid_max: 40, resolution: 0.001}
  - &statistic
    <<: *data
    coverage_content_type: qualityInformation
    valid_min: 0
    accuracy: not applicable
    precision: not applicable
  - &coordinate {coverage_content_type: coordinate}

companions:
  flags:
    _FillValue: -127
    flag_meanings: PASS NOT_EVALUATED SUSPECT FAIL MISSING
    references: https://ioos.noaa.gov/project/qartod/
    coverage_content_type: qualityInformation
  count: {<<: *statistic, valid_max: 2147483647, resolution: 1}
  error: {<<: *statistic, valid_max: 40, resolution: 0.001}

variables:
  time: {holds: time, <<: *coordinate}
  profile: {holds: profile_number, cf_role: profile_id}
  latitude: {holds: latitude, <<: *coordinate, valid_min: -90, valid_max: 90, comment: WGS 84.}
  longitude: {holds: longitude, <<: *coordinate, valid_min: -180, valid_max: 180, comment: WGS 84.}
  depth: {holds: level, <<: *coordinate, valid_min: -2000, valid_max: 12000}
  u: {holds: east, <<: *current}
  v: {holds: north, <<: *current}
  w: {holds: up, <<: *current}
  echo_intensity:
    holds: echo
    <<: *data
    valid_min: 0
    valid_max: 255
    resolution: 0.25
    accuracy: uncalibrated
    precision: uncalibrated
  crs:
    holds: nothing
    long_name: coordinate reference system
    grid_mapping_name: latitude_longitude
    epsg_code: EPSG:4326
    semi_major_axis: 6378137.0
    inverse_flattening: 298.257223563
  platform:
    holds: nothing
    long_name: "{platform_name}"
    ncei_code: "{ncei_code}"
    wmo_code: "{wmo_platform_code}"
    imo_code: "{imo_code}"
    call_sign: "{call_sign}"
  instrument:
    holds: nothing
    long_name: "{instrument_description}"
    make_model: "Teledyne RDI {instrument_model}"
    serial_number: "{instrument_serial_number}"
    calibration_date: "{calibration_date}"

fixed:
  shape: station
  attributes:
    featureType: timeSeriesProfile
    cdm_data_type: Station
    ncei_template_version: NCEI_NetCDF_TimeSeriesProfile_Orthogonal_Template_v2.0
  variables:
    station_id:
      {holds: identifier, value: "{platform_id|id}", long_name: station identifier, cf_role: timeseries_id}
    # NCEI's template allows a standard name only on what has a depth axis.
    temperature:
      holds: temperature
      <<: *data
      standard_name:
      standard_name_url: https://vocab.nerc.ac.uk/standard_name/sea_water_temperature/
      valid_min: -5
      valid_max: 45
      resolution: 0.01
    instrument_depth:
      {holds: instrument_depth, _FillValue: -9999, coverage_content_type: auxiliaryInformation}

# A series such as temperature would make a second feature type here.
moving:
  shape: trajectory
  attributes:
    featureType: trajectoryProfile
    cdm_data_type: Trajectory
    ncei_template_version: NCEI_NetCDF_TrajectoryProfile_Incomplete_Template_v2.0
  variables:
    trajectory_id:
      {holds: identifier, value: "{platform_id|id}", long_name: trajectory identifier, cf_role: trajectory_id}
    obs: {holds: order}
    instrument_depth:
      {holds: instrument_depth, _FillValue: -9999, coverage_content_type: auxiliaryInformation}
