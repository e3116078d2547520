# Three districts, two temperature levels, and pipes between them, after Heat2Q. README.md says what is assumed.
format: 1
name: Coupled districts
time: {start: 2025-01-01, step: 1 h, steps: 8760, holidays: DE-BY}
weather: {latitude: 48.25, longitude: 11.65}
economics: {interest_rate: 4 %}
regions: [centre, west, campus]
carriers:
  electricity:
  gas:
  wood:
  hot: {supply: 90 °C, return: 60 °C}
  warm: {supply: 60 °C, return: 40 °C}
  heat: {supply: {heating_curve: {design: 65 °C, least: 50 °C}}, return: 35 °C}  # in the buildings
components:
  homes: {type: demand, carrier: heat, energy: {centre: 70 GWh/a, west: 9 GWh/a, campus: 4 GWh/a}, profile: {bdew_heat: MFH}}
  business: {type: demand, carrier: heat, energy: {centre: 12 GWh/a, west: 22 GWh/a, campus: 60 GWh/a}, profile: {bdew_heat: GHD}}
  grid: {type: market, carrier: electricity, buy_price: 20 ct/kWh, factors: {co2: 150 g/kWh}}
  gas_supply: {type: market, carrier: gas, buy_price: 95 EUR/MWh, factors: {co2: 240 g/kWh}}
  wood_supply: {type: market, carrier: wood, buy_price: 48 EUR/MWh, annual_max: 6 GWh/a, factors: {co2: 20 g/kWh}}

  # Each district builds one network, or supplies its buildings singly.
  house_heat_pump: {use: heat_pump_house}
  network:
    type: exchanger
    to: heat
    investment_cost: 120 EUR/kW
    lifetime: 40 a
    variants:
      hot:
        from: hot
        installation_cost: {centre: 18.5 MEUR, west: 14 MEUR, campus: 9.94 MEUR}
        standing_loss: {centre: 700 kW, west: 380 kW, campus: 220 kW}
      warm:
        from: warm
        booster: {electricity: 1}
        installation_cost: {centre: 21 MEUR, west: 16 MEUR, campus: 11.45 MEUR}
        standing_loss: {centre: 480 kW, west: 260 kW, campus: 150 kW}
  mixer: {type: exchanger, from: hot, to: warm, existing: unlimited}

  # A hot network cools the well's water to 60 °C; a warm one can use the rest.
  well: {type: source, regions: [centre], carrier: [hot, warm], temperature: 95 °C, cooled_to: 40 °C,
         investment_cost: 2000 EUR/kW, variable_cost: 10 EUR/MWh, lifetime: 30 a, unit_size: 12 MW, max_capacity: 24 MW}
  waste_heat: {use: heat_pump_waste_heat_central, regions: [campus], serves: [hot, warm], max_capacity: 4 MW}
  heat_pump: {use: heat_pump_central, serves: [hot, warm]}
  wood_boiler: {use: wood_boiler_central, serves: hot}
  gas_boiler: {use: gas_boiler_central, serves: hot}
  tank: {type: layered_storage, carrier: hot, investment_cost: 150 EUR/m3, standing_loss: 0.03 %/h, lifetime: 40 a}

  pipe:
    type: link
    carrier: hot
    bidirectional: true
    lifetime: 40 a
    routes: {file: routes.csv}
    flow_loss: 0.2 %/km
    variants:
      DN200: {min_size: 6 MW, max_capacity: 6 MW, installation_cost: 1300 EUR/m, standing_loss: 35 W/m}
      DN300: {min_size: 16 MW, max_capacity: 16 MW, installation_cost: 1800 EUR/m, standing_loss: 45 W/m}
constraints:
  climate: {type: limit, indicator: co2, max: 8 kt/a}
