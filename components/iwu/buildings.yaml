# Mean German non-residential buildings, as `quartier.physics.typology` computes them. Floor area is the heated net
# area. `original` is today's mean state. The electricity leaves out processes and most equipment.

office_old:
  description: Office building built up to 1978.
  source: >-
    Hörner and Bischof, Typologie der Nichtwohngebäude in Deutschland (IWU 2022, CC BY 4.0), for areas and today's
    space heat. IWU's partial energy benchmarks (TEK, MIT licence) for hot water and electricity. Costs from Mainzer,
    Analyse und Optimierung urbaner Energiesysteme (2019), table 38. Assumed: that these are full costs, refer to the
    floor area and hold for other buildings than homes; the space heat after refurbishment; the temperatures; and that
    the usable roof is half of the footprint.
  price_year: 2015
  required: [count]
  type: building
  sector: services
  floor_area: 1751 m2
  roof_area: 368 m2
  envelopes:
    original:
      space_heat: 107.6 kWh/m2/a
      supply: 70 °C
    usual:
      space_heat: 53.0 kWh/m2/a
      supply: 55 °C
      installation_cost: 22410 EUR
      investment_cost: 115 EUR/m2
      lifetime: 50 a
    advanced:
      space_heat: 33.6 kWh/m2/a
      supply: 45 °C
      installation_cost: 22410 EUR
      investment_cost: 250 EUR/m2
      lifetime: 50 a
  demands: {hot_water: 6.9 kWh/m2/a, electricity: 22.5 kWh/m2/a}
  hot_water_supply: 55 °C
  profiles:
    space_heat: {bdew_heat: {building: GHD, use: space}}
    electricity: {bdew_power: G25}

office_middle:
  description: Office building built from 1979 to 2009.
  use: iwu/office_old
  floor_area: 1343 m2
  roof_area: 283 m2
  envelopes.original.space_heat: 64.6 kWh/m2/a
  envelopes.usual.space_heat: 50.3 kWh/m2/a
  envelopes.advanced.space_heat: 31.6 kWh/m2/a

office_new:
  description: Office building built since 2010.
  use: iwu/office_old
  floor_area: 787 m2
  roof_area: 204 m2
  envelopes.original.space_heat: 26.7 kWh/m2/a
  envelopes.usual.space_heat: 26.7 kWh/m2/a
  envelopes.advanced.space_heat: 19.1 kWh/m2/a
  envelopes.original.supply: 35 °C
  envelopes.usual.supply: 35 °C
  envelopes.advanced.supply: 35 °C

research_old:
  description: Building for research or university teaching built up to 1978.
  use: iwu/office_old
  floor_area: 3364 m2
  roof_area: 574 m2
  envelopes.original.space_heat: 327.6 kWh/m2/a
  envelopes.usual.space_heat: 258.6 kWh/m2/a
  envelopes.advanced.space_heat: 234.6 kWh/m2/a
  demands: {hot_water: 6.7 kWh/m2/a, electricity: 34.9 kWh/m2/a}

research_middle:
  description: Building for research or university teaching built from 1979 to 2009.
  use: iwu/research_old
  floor_area: 2504 m2
  roof_area: 381 m2
  envelopes.original.space_heat: 272.5 kWh/m2/a
  envelopes.usual.space_heat: 260.2 kWh/m2/a
  envelopes.advanced.space_heat: 237.5 kWh/m2/a

research_new:
  description: Building for research or university teaching built since 2010.
  use: iwu/office_new
  floor_area: 1525 m2
  roof_area: 504 m2
  envelopes.original.space_heat: 63.9 kWh/m2/a
  envelopes.usual.space_heat: 63.9 kWh/m2/a
  envelopes.advanced.space_heat: 44.6 kWh/m2/a
  demands: {hot_water: 6.7 kWh/m2/a, electricity: 34.9 kWh/m2/a}

health_old:
  description: Hospital or care home built up to 1978.
  use: iwu/office_old
  floor_area: 3553 m2
  roof_area: 570 m2
  envelopes.original.space_heat: 143.3 kWh/m2/a
  envelopes.usual.space_heat: 97.7 kWh/m2/a
  envelopes.advanced.space_heat: 75.3 kWh/m2/a
  demands: {hot_water: 15.3 kWh/m2/a, electricity: 26.3 kWh/m2/a}

health_middle:
  description: Hospital or care home built from 1979 to 2009.
  use: iwu/health_old
  floor_area: 2442 m2
  roof_area: 417 m2
  envelopes.original.space_heat: 117.6 kWh/m2/a
  envelopes.usual.space_heat: 99.1 kWh/m2/a
  envelopes.advanced.space_heat: 77.7 kWh/m2/a

health_new:
  description: Hospital or care home built since 2010.
  use: iwu/office_new
  floor_area: 2066 m2
  roof_area: 424 m2
  envelopes.original.space_heat: 81.9 kWh/m2/a
  envelopes.usual.space_heat: 81.9 kWh/m2/a
  envelopes.advanced.space_heat: 58.8 kWh/m2/a
  demands: {hot_water: 15.3 kWh/m2/a, electricity: 26.3 kWh/m2/a}

school_old:
  description: School or nursery built up to 1978.
  use: iwu/office_old
  floor_area: 2225 m2
  roof_area: 464 m2
  envelopes.original.space_heat: 192.6 kWh/m2/a
  envelopes.usual.space_heat: 139.5 kWh/m2/a
  envelopes.advanced.space_heat: 113.7 kWh/m2/a
  demands: {hot_water: 19.5 kWh/m2/a, electricity: 10.6 kWh/m2/a}

school_middle:
  description: School or nursery built from 1979 to 2009.
  use: iwu/school_old
  floor_area: 1080 m2
  roof_area: 296 m2
  envelopes.original.space_heat: 161.3 kWh/m2/a
  envelopes.usual.space_heat: 132.3 kWh/m2/a
  envelopes.advanced.space_heat: 104.0 kWh/m2/a

school_new:
  description: School or nursery built since 2010.
  use: iwu/office_new
  floor_area: 744 m2
  roof_area: 212 m2
  envelopes.original.space_heat: 129.2 kWh/m2/a
  envelopes.usual.space_heat: 129.2 kWh/m2/a
  envelopes.advanced.space_heat: 108.8 kWh/m2/a
  demands: {hot_water: 19.5 kWh/m2/a, electricity: 10.6 kWh/m2/a}

culture_old:
  description: Building for culture and leisure built up to 1978.
  use: iwu/office_old
  floor_area: 842 m2
  roof_area: 214 m2
  envelopes.original.space_heat: 177.3 kWh/m2/a
  envelopes.usual.space_heat: 78.0 kWh/m2/a
  envelopes.advanced.space_heat: 49.3 kWh/m2/a
  demands: {hot_water: 7.5 kWh/m2/a, electricity: 18.9 kWh/m2/a}

culture_middle:
  description: Building for culture and leisure built from 1979 to 2009.
  use: iwu/culture_old
  floor_area: 877 m2
  roof_area: 294 m2
  envelopes.original.space_heat: 120.2 kWh/m2/a
  envelopes.usual.space_heat: 85.3 kWh/m2/a
  envelopes.advanced.space_heat: 55.4 kWh/m2/a

culture_new:
  description: Building for culture and leisure built since 2010.
  use: iwu/office_new
  floor_area: 504 m2
  roof_area: 109 m2
  envelopes.original.space_heat: 28.9 kWh/m2/a
  envelopes.usual.space_heat: 24.0 kWh/m2/a
  envelopes.advanced.space_heat: 17.0 kWh/m2/a
  demands: {hot_water: 7.5 kWh/m2/a, electricity: 18.9 kWh/m2/a}

sports_old:
  description: Sports building built up to 1978.
  use: iwu/office_old
  floor_area: 1350 m2
  roof_area: 574 m2
  envelopes.original.space_heat: 230.6 kWh/m2/a
  envelopes.usual.space_heat: 100.7 kWh/m2/a
  envelopes.advanced.space_heat: 58.5 kWh/m2/a
  demands: {hot_water: 27.3 kWh/m2/a, electricity: 24 kWh/m2/a}

sports_middle:
  description: Sports building built from 1979 to 2009.
  use: iwu/sports_old
  floor_area: 1493 m2
  roof_area: 606 m2
  envelopes.original.space_heat: 87.5 kWh/m2/a
  envelopes.usual.space_heat: 56.2 kWh/m2/a
  envelopes.advanced.space_heat: 36.1 kWh/m2/a

sports_new:
  description: Sports building built since 2010.
  use: iwu/office_new
  floor_area: 633 m2
  roof_area: 260 m2
  envelopes.original.space_heat: 39.0 kWh/m2/a
  envelopes.usual.space_heat: 31.1 kWh/m2/a
  envelopes.advanced.space_heat: 21.1 kWh/m2/a
  demands: {hot_water: 27.3 kWh/m2/a, electricity: 24 kWh/m2/a}

hotel_old:
  description: Hotel or restaurant built up to 1978.
  use: iwu/office_old
  floor_area: 714 m2
  roof_area: 134 m2
  envelopes.original.space_heat: 193.3 kWh/m2/a
  envelopes.usual.space_heat: 99.9 kWh/m2/a
  envelopes.advanced.space_heat: 71.8 kWh/m2/a
  demands: {hot_water: 87.55 kWh/m2/a, electricity: 31.05 kWh/m2/a}

hotel_middle:
  description: Hotel or restaurant built from 1979 to 2009.
  use: iwu/hotel_old
  floor_area: 768 m2
  roof_area: 162 m2
  envelopes.original.space_heat: 99.2 kWh/m2/a
  envelopes.usual.space_heat: 74.0 kWh/m2/a
  envelopes.advanced.space_heat: 47.8 kWh/m2/a

hotel_new:
  description: Hotel or restaurant built since 2010.
  use: iwu/office_new
  floor_area: 2149 m2
  roof_area: 317 m2
  envelopes.original.space_heat: 43.3 kWh/m2/a
  envelopes.usual.space_heat: 41.6 kWh/m2/a
  envelopes.advanced.space_heat: 26.7 kWh/m2/a
  demands: {hot_water: 87.55 kWh/m2/a, electricity: 31.05 kWh/m2/a}

production_old:
  description: Workshop, factory or warehouse built up to 1978.
  use: iwu/office_old
  sector: industry
  floor_area: 961 m2
  roof_area: 427 m2
  envelopes.original.space_heat: 54.6 kWh/m2/a
  envelopes.usual.space_heat: 26.0 kWh/m2/a
  envelopes.advanced.space_heat: 16.7 kWh/m2/a
  demands: {hot_water: 12.6 kWh/m2/a, electricity: 25.2 kWh/m2/a}

production_middle:
  description: Workshop, factory or warehouse built from 1979 to 2009.
  use: iwu/production_old
  floor_area: 1752 m2
  roof_area: 688 m2
  envelopes.original.space_heat: 23.1 kWh/m2/a
  envelopes.usual.space_heat: 18.2 kWh/m2/a
  envelopes.advanced.space_heat: 11.9 kWh/m2/a

production_new:
  description: Workshop, factory or warehouse built since 2010.
  use: iwu/office_new
  sector: industry
  floor_area: 914 m2
  roof_area: 426 m2
  envelopes.original.space_heat: 9.9 kWh/m2/a
  envelopes.usual.space_heat: 9.9 kWh/m2/a
  envelopes.advanced.space_heat: 7.0 kWh/m2/a
  demands: {hot_water: 12.6 kWh/m2/a, electricity: 25.2 kWh/m2/a}

retail_old:
  description: Shop built up to 1978.
  use: iwu/office_old
  floor_area: 2315 m2
  roof_area: 1340 m2
  envelopes.original.space_heat: 103.4 kWh/m2/a
  envelopes.usual.space_heat: 76.4 kWh/m2/a
  envelopes.advanced.space_heat: 50.2 kWh/m2/a
  demands: {hot_water: 7.6 kWh/m2/a, electricity: 33.4 kWh/m2/a}

retail_middle:
  description: Shop built from 1979 to 2009.
  use: iwu/retail_old
  floor_area: 2026 m2
  roof_area: 803 m2
  envelopes.original.space_heat: 77.7 kWh/m2/a
  envelopes.usual.space_heat: 60.3 kWh/m2/a
  envelopes.advanced.space_heat: 39.5 kWh/m2/a

retail_new:
  description: Shop built since 2010.
  use: iwu/office_new
  floor_area: 1744 m2
  roof_area: 842 m2
  envelopes.original.space_heat: 54.8 kWh/m2/a
  envelopes.usual.space_heat: 54.6 kWh/m2/a
  envelopes.advanced.space_heat: 38.8 kWh/m2/a
  demands: {hot_water: 7.6 kWh/m2/a, electricity: 33.4 kWh/m2/a}

utility_old:
  description: Building for supply or disposal built up to 1978.
  use: iwu/office_old
  floor_area: 386 m2
  roof_area: 179 m2
  envelopes.original.space_heat: 289.8 kWh/m2/a
  envelopes.usual.space_heat: 79.4 kWh/m2/a
  envelopes.advanced.space_heat: 47.3 kWh/m2/a
  demands: {hot_water: 2 kWh/m2/a, electricity: 42 kWh/m2/a}

utility_middle:
  description: Building for supply or disposal built from 1979 to 2009.
  use: iwu/utility_old
  floor_area: 338 m2
  roof_area: 116 m2
  envelopes.original.space_heat: 153.2 kWh/m2/a
  envelopes.usual.space_heat: 121.5 kWh/m2/a
  envelopes.advanced.space_heat: 87.1 kWh/m2/a

transport_old:
  description: Building for transport built up to 1978.
  use: iwu/office_old
  floor_area: 464 m2
  roof_area: 326 m2
  envelopes.original.space_heat: 518.8 kWh/m2/a
  envelopes.usual.space_heat: 122.9 kWh/m2/a
  envelopes.advanced.space_heat: 72.2 kWh/m2/a
  demands: {hot_water: 4 kWh/m2/a, electricity: 73.1 kWh/m2/a}

transport_middle:
  description: Building for transport built from 1979 to 2009.
  use: iwu/transport_old
  floor_area: 822 m2
  roof_area: 436 m2
  envelopes.original.space_heat: 330.0 kWh/m2/a
  envelopes.usual.space_heat: 261.4 kWh/m2/a
  envelopes.advanced.space_heat: 230.9 kWh/m2/a

transport_new:
  description: Building for transport built since 2010.
  use: iwu/office_new
  floor_area: 200 m2
  roof_area: 112 m2
  envelopes.original.space_heat: 273.5 kWh/m2/a
  envelopes.usual.space_heat: 273.5 kWh/m2/a
  envelopes.advanced.space_heat: 249.2 kWh/m2/a
  demands: {hot_water: 4 kWh/m2/a, electricity: 73.1 kWh/m2/a}
