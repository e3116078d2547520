# An invented municipality of the size of RE³ASON's Ebhausen study: which buildings change what, and when.
# Technologies and prices are RE³ASON's, of 2015. The buildings, the limits and the CO2 factors are invented or assumed.
format: 1
name: Municipality
time: {start: 2015-01-01, step: 1 h, steps: 8760, holidays: DE-BW, aggregate: {type: slices}}
weather: {latitude: 48.6, longitude: 8.7}
years: [2015, 2020, 2025, 2030]
economics: {interest_rate: 5 %, discounting: mid_period, discount_indicators: true}
regions: [centre, east, hill, mill]
carriers:
  electricity: {}
  gas: {}
  oil: {}
  pellets: {}
  district_heat: {surplus: true}
  waste: {}
  wood: {}
  substrate: {}

equipment:  # what each building may have; heating comes in any size from one unit on
  gas_boiler: {use: re3ason/gas_boiler, unit_size: null, min_size: 6 kW, regions: [centre, east]}
  condensing: {use: re3ason/condensing_boiler, unit_size: null, min_size: 6 kW, regions: [centre, east]}
  oil_boiler: {use: re3ason/oil_boiler, unit_size: null, min_size: 6 kW}
  pellet_boiler: {use: re3ason/pellet_boiler, unit_size: null, min_size: 6 kW}
  storage_heater: {use: re3ason/storage_heater, unit_size: null, min_size: 6 kW, shift_within: 24 h}
  air_pump:
    use: re3ason/air_heat_pump
    unit_size: null
    min_size: 6 kW
    shift_within: 24 h
    inputs: {electricity: 1}  # its COP follows the weather and the envelope's supply temperature
    outputs: {heat: {cop_ruhnau: {kind: air, sink: supply}}}
  water_pump: {use: re3ason/water_heat_pump, unit_size: null, min_size: 6 kW, shift_within: 24 h}
  small_chp: {use: re3ason/small_chp, unit_size: null, min_size: 10.4 kW, shift_within: 24 h, regions: [centre, east]}
  large_chp: {use: re3ason/large_chp, unit_size: null, min_size: 19.259 kW, shift_within: 24 h, regions: [centre, east]}
  substation: {use: re3ason/district_heating, unit_size: null, min_size: 40 kW, regions: centre}
  incandescent: {use: re3ason/incandescent_lamp}
  halogen: {use: re3ason/halogen_lamp}
  fluorescent: {use: re3ason/fluorescent_lamp}
  led: {use: re3ason/led_lamp}
  class_c: {use: re3ason/appliances_c}
  class_b: {use: re3ason/appliances_b}
  class_a: {use: re3ason/appliances_a}
  class_a_plus: {use: re3ason/appliances_a_plus}
  class_a_plus2: {use: re3ason/appliances_a_plus2}
  class_a_plus3: {use: re3ason/appliances_a_plus3}
  pv: {use: re3ason/pv, area: 6.5 m2/kW}

components:
  grid:
    use: re3ason/electricity_supply
    regions: centre
    factors.co2: &grid_co2 {2015: 530 g/kWh, 2030: 250 g/kWh}
  feed_in:  # as in the Ebhausen study, what is sold makes up for no emissions
    type: market
    carrier: electricity
    regions: centre
    sell_price: {2015: 32 EUR/MWh, 2030: 42 EUR/MWh}
    sell_max: 10 MW
  gas_supply: {use: re3ason/gas_supply, regions: [centre, east], factors.co2: 200 g/kWh}
  oil_supply: {use: re3ason/oil_supply, factors.co2: 270 g/kWh}
  pellet_supply: {use: re3ason/pellets_supply, factors.co2: 20 g/kWh}
  heat_supply: {use: re3ason/district_heat_supply, regions: centre, buy_max: 2 MW, factors.co2: 210 g/kWh}
  cables:
    type: link
    carrier: electricity
    bidirectional: true
    existing: 8 MW
    variable_cost: 1 EUR/MWh
    routes: [{from: centre, to: east}, {from: centre, to: hill}, {from: centre, to: mill}]
  wind: {use: re3ason/wind_turbine, regions: hill, unit_size: 2 MW, max_capacity: 12 MW}
  battery: {use: re3ason/battery, regions: centre}
  household_waste: {type: source, carrier: waste, regions: centre, existing: unlimited, annual_max: 3 GWh/a}
  forest: {type: source, carrier: wood, regions: centre, existing: unlimited, annual_max: 12 GWh/a}
  fields: {type: source, carrier: substrate, regions: centre, existing: unlimited, annual_max: 8 GWh/a}
  incinerator: {use: re3ason/waste_chp, regions: centre, rename: {heat: district_heat}, max_capacity: 1 MW}
  wood_plant: {use: re3ason/wood_chp, regions: centre, rename: {heat: district_heat}, max_capacity: 1 MW}
  biogas_plant: {use: re3ason/biogas_chp, regions: centre, rename: {heat: district_heat}}
  upgrading: {use: re3ason/biogas_upgrading, regions: centre, max_capacity: 2 MW}
  traffic: {type: outside, amounts: {pm10: {centre: 400 kg/a, default: 100 kg/a}}}

  # The first house sets what the other homes repeat through its anchors.
  sfh_a:
    use: tabula/sfh_a
    regions: centre
    count: 70
    demands: &home {hot_water: 12 kWh/m2/a, light: 0.5 kWh/m2/a, work: 9 kWh/m2/a}
    profiles: &daily
      space_heat: {bdew_heat: {building: EFH, use: space}}
      light: {bdew_power: H25}
      work: {bdew_power: H25}
    stock:
      - {equipment: gas_boiler, built: 2014}
      - &lamps {equipment: halogen, built: 2013}
      - &appliances {equipment: class_a, built: 2009}
  sfh_b: {use: tabula/sfh_b, regions: east, count: 84, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2004}, *lamps, *appliances]}
  sfh_c: {use: tabula/sfh_c, regions: hill, count: 52, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2004}, *lamps, *appliances]}
  sfh_d: {use: tabula/sfh_d, regions: mill, count: 55, demands: *home, profiles: *daily,
          stock: [{equipment: storage_heater, built: 2002}, *lamps, *appliances]}
  sfh_e: {use: tabula/sfh_e, regions: centre, count: 110, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2010}, *lamps, *appliances]}
  sfh_f: {use: tabula/sfh_f, regions: east, count: 75, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2014}, *lamps, *appliances]}
  sfh_g: {use: tabula/sfh_g, regions: hill, count: 58, demands: *home, profiles: *daily,
          stock: [{equipment: storage_heater, built: 2002}, *lamps, *appliances]}
  sfh_h: {use: tabula/sfh_h, regions: mill, count: 86, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2010}, *lamps, *appliances]}
  sfh_i: {use: tabula/sfh_i, regions: centre, count: 86, demands: *home, profiles: *daily,
          stock: [{equipment: gas_boiler, built: 2009}, *lamps, *appliances]}
  sfh_j: {use: tabula/sfh_j, regions: east, count: 95, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2004}, *lamps, *appliances]}
  sfh_k: {use: tabula/sfh_k, regions: hill, count: 81, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2008}, *lamps, *appliances]}
  sfh_l: {use: tabula/sfh_l, regions: mill, count: 87, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2013}, *lamps, *appliances]}
  th_b: {use: tabula/th_b, regions: east, count: 34, demands: *home, profiles: *daily,
         stock: [{equipment: oil_boiler, built: 2005}, *lamps, *appliances]}
  th_c: {use: tabula/th_c, regions: hill, count: 27, demands: *home, profiles: *daily,
         stock: [{equipment: oil_boiler, built: 2010}, *lamps, *appliances]}
  th_d: {use: tabula/th_d, regions: mill, count: 15, demands: *home, profiles: *daily,
         stock: [{equipment: oil_boiler, built: 2013}, *lamps, *appliances]}
  th_e: {use: tabula/th_e, regions: east, count: 16, demands: *home, profiles: *daily,
         stock: [{equipment: gas_boiler, built: 2011}, *lamps, *appliances]}
  th_f: {use: tabula/th_f, regions: hill, count: 29, demands: *home, profiles: *daily,
         stock: [{equipment: oil_boiler, built: 2012}, *lamps, *appliances]}
  th_g: {use: tabula/th_g, regions: mill, count: 31, demands: *home, profiles: *daily,
         stock: [{equipment: oil_boiler, built: 2014}, *lamps, *appliances]}
  th_h: {use: tabula/th_h, regions: east, count: 20, demands: *home, profiles: *daily,
         stock: [{equipment: gas_boiler, built: 2012}, *lamps, *appliances]}
  th_i: {use: tabula/th_i, regions: hill, count: 21, demands: *home, profiles: *daily,
         stock: [{equipment: oil_boiler, built: 2012}, *lamps, *appliances]}
  th_j: {use: tabula/th_j, regions: mill, count: 33, demands: *home, profiles: *daily,
         stock: [{equipment: oil_boiler, built: 2006}, *lamps, *appliances]}
  th_k: {use: tabula/th_k, regions: east, count: 31, demands: *home, profiles: *daily,
         stock: [{equipment: gas_boiler, built: 2004}, *lamps, *appliances]}
  th_l: {use: tabula/th_l, regions: hill, count: 21, demands: *home, profiles: *daily,
         stock: [{equipment: oil_boiler, built: 2007}, *lamps, *appliances]}
  mfh_a: {use: tabula/mfh_a, regions: east, count: 2, demands: *home, profiles: *daily,
          stock: [{equipment: condensing, built: 2007}, *lamps, *appliances]}
  mfh_b: {use: tabula/mfh_b, regions: centre, count: 3, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2005}, *lamps, *appliances]}
  mfh_c: {use: tabula/mfh_c, regions: east, count: 4, demands: *home, profiles: *daily,
          stock: [{equipment: gas_boiler, built: 2003}, *lamps, *appliances]}
  mfh_d: {use: tabula/mfh_d, regions: centre, count: 3, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2004}, *lamps, *appliances]}
  mfh_e: {use: tabula/mfh_e, regions: east, count: 6, demands: *home, profiles: *daily,
          stock: [{equipment: condensing, built: 2005}, *lamps, *appliances]}
  mfh_f: {use: tabula/mfh_f, regions: centre, count: 5, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2010}, *lamps, *appliances]}
  mfh_g: {use: tabula/mfh_g, regions: east, count: 7, demands: *home, profiles: *daily,
          stock: [{equipment: condensing, built: 2014}, *lamps, *appliances]}
  mfh_h: {use: tabula/mfh_h, regions: centre, count: 6, demands: *home, profiles: *daily,
          stock: [{equipment: condensing, built: 2007}, *lamps, *appliances]}
  mfh_i: {use: tabula/mfh_i, regions: east, count: 5, demands: *home, profiles: *daily,
          stock: [{equipment: gas_boiler, built: 2004}, *lamps, *appliances]}
  mfh_j: {use: tabula/mfh_j, regions: centre, count: 5, demands: *home, profiles: *daily,
          stock: [{equipment: gas_boiler, built: 2006}, *lamps, *appliances]}
  mfh_k: {use: tabula/mfh_k, regions: east, count: 2, demands: *home, profiles: *daily,
          stock: [{equipment: oil_boiler, built: 2003}, *lamps, *appliances]}
  mfh_l: {use: tabula/mfh_l, regions: centre, count: 4, demands: *home, profiles: *daily,
          stock: [{equipment: gas_boiler, built: 2014}, *lamps, *appliances]}
  ab_b: {use: tabula/ab_b, regions: centre, count: 1, demands: *home, profiles: *daily,
         stock: [{equipment: substation, built: 2005}, *lamps, *appliances]}
  ab_c: {use: tabula/ab_c, regions: centre, count: 2, demands: *home, profiles: *daily,
         stock: [{equipment: gas_boiler, built: 2002}, *lamps, *appliances]}
  ab_d: {use: tabula/ab_d, regions: centre, count: 2, demands: *home, profiles: *daily,
         stock: [{equipment: substation, built: 2005}, *lamps, *appliances]}
  ab_e: {use: tabula/ab_e, regions: centre, count: 2, demands: *home, profiles: *daily,
         stock: [{equipment: oil_boiler, built: 2005}, *lamps, *appliances]}
  ab_f: {use: tabula/ab_f, regions: centre, count: 1, demands: *home, profiles: *daily,
         stock: [{equipment: substation, built: 2009}, *lamps, *appliances]}

  # Businesses draw their electricity as it is.
  office_old: {use: iwu/office_old, regions: centre, count: 2, stock: [{equipment: condensing, built: 2012}]}
  office_new: {use: iwu/office_new, regions: centre, count: 1, stock: [{equipment: oil_boiler, built: 2013}]}
  health_middle: {use: iwu/health_middle, regions: centre, count: 3, stock: [{equipment: oil_boiler, built: 2011}]}
  school_old: {use: iwu/school_old, regions: centre, count: 3, stock: [{equipment: gas_boiler, built: 2009}]}
  school_middle: {use: iwu/school_middle, regions: centre, count: 2, stock: [{equipment: condensing, built: 2006}]}
  culture_old: {use: iwu/culture_old, regions: centre, count: 3, stock: [{equipment: gas_boiler, built: 2011}]}
  sports_middle: {use: iwu/sports_middle, regions: centre, count: 2, stock: [{equipment: gas_boiler, built: 2013}]}
  hotel_old: {use: iwu/hotel_old, regions: centre, count: 4, stock: [{equipment: gas_boiler, built: 2012}]}
  production_old: {use: iwu/production_old, regions: centre, count: 2, stock: [{equipment: gas_boiler, built: 2009}]}
  production_middle: {use: iwu/production_middle, regions: centre, count: 3, stock: [{equipment: condensing, built: 2012}]}
  retail_middle: {use: iwu/retail_middle, regions: centre, count: 1, stock: [{equipment: gas_boiler, built: 2013}]}
  retail_new: {use: iwu/retail_new, regions: centre, count: 4, stock: [{equipment: condensing, built: 2005}]}

constraints:
  craftsmen: {type: conversion_rate, max: 3 %/a}
  no_new_oil: {type: ban, of: oil_boiler, from: 2026}
  dust: {type: limit, indicator: pm10, per_region: true, max: {centre: 900 kg/a, default: 500 kg/a}}
  own_power: {type: autarky, carrier: electricity, min: 50 %, also: [wood_plant, biogas_plant], years: [2030]}

scenarios:
  alike: {decide: alike}
  hourly: {time.aggregate: null}
  credit: {components.feed_in.factors.co2: *grid_co2}

studies:
  alternatives:  # the eight of RE³ASON's table 31, with the gap of its runs and the weights of its council
    type: alternatives
    gap: 2.5 %
    alternatives:
      A-1: {objective: cost}
      A-2: {objective: co2}
      A-3: {objective: net_import}
      A-2a: {objective: co2, max: {cost: 110 % of A-1}}
      A-2b: {objective: co2, max: {cost: 120 % of A-1}}
      A-2c: {objective: co2, max: {cost: 150 % of A-1, net_import: 0}}
      A-3a: {objective: net_import, max: {cost: 110 % of A-1}}
      A-3b: {objective: net_import, max: {cost: 120 % of A-1}}
    weights: {cost: 0.52, co2: 0.24, net_import: 0.24}
