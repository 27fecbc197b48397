# What NCEI and IOOS require beyond synthetic-dive.yaml. Every value is an example.
# This file has a current only where there was bottom lock; `--profile dives` has every dive's.
#
#   pd0nc publish --profile ncei -m synthetic-dive.yaml -m synthetic-dive-ncei.yaml synthetic-dive.pd0

infoUrl: https://example.org/data/pd0nc-synthetic-dive
platform: glider
platform_name: Simulated glider
platform_vocabulary: https://mmisw.org/ont/ioos/platform
creator_country: USA
creator_sector: other
publisher_country: USA

publish:
  average: 1 min
  depth_step: 2
