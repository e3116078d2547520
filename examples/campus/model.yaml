# A campus that chooses its network's temperature on the way to 2040, after Heat2Q. README.md says what is assumed.
format: 1
name: Campus
time: {start: 2025-01-01, step: 1 h, steps: 8760, holidays: DE-BY}
years: [2025, 2030, 2035, 2040]
weather: {latitude: 48.26, longitude: 11.67}
economics: {interest_rate: 4 %}
carriers:
  electricity:
  gas:
  wood:
  cold:
  heat:  # in the buildings
  heat_100: {supply: {sliding_temperature: {winter: 100 °C, summer: 80 °C}}, return: 60 °C}
  heat_90: {supply: {sliding_temperature: {winter: 90 °C, summer: 75 °C}}, return: 55 °C}
  heat_80: {supply: {sliding_temperature: {winter: 80 °C, summer: 70 °C}}, return: 50 °C}
  heat_70: {supply: {sliding_temperature: {winter: 70 °C, summer: 60 °C}}, return: 45 °C}
  heat_60: {supply: 60 °C, return: 40 °C}
components:
  heating: {type: demand, carrier: heat, energy: {2025: 83 GWh/a, 2040: 70 GWh/a}, profile: {bdew_heat: GKO}}
  cooling:
    type: demand
    carrier: cold
    power: {sum: [1 MW, {building: {need: cooling, floor_area: 40 ha, transmission: 400 kW/K, south: 3 ha, gains: 15 W/m2}}]}
  power_demand: {type: demand, carrier: electricity, energy: {2025: 70 GWh/a, 2040: 90 GWh/a}, profile: {bdew_power: G25}}
  grid: {type: market, carrier: electricity, buy_price: 17 ct/kWh, sell_price: 3 ct/kWh, sell_max: 10 MW,
         factors: {co2: {2025: 300 g/kWh, 2040: 30 g/kWh}}}
  gas_supply: {type: market, carrier: gas, buy_price: {2025: 65 EUR/MWh, 2040: 110 EUR/MWh}, factors: {co2: 240 g/kWh}}
  wood_supply: {type: market, carrier: wood, buy_price: 45 EUR/MWh, annual_max: 12 GWh/a, factors: {co2: 20 g/kWh}}

  # Table 11. Below 80 °C, heaters in the buildings make up for radiators that are too small.
  network:
    type: exchanger
    to: heat
    lifetime: 40 a
    max_capacity: 40 MW
    variants:
      t100: {from: heat_100, installation_cost: 9.6 MEUR, standing_loss: 239 kW}
      t90: {from: heat_90, installation_cost: 9.94 MEUR, standing_loss: 219 kW}
      t80: {from: heat_80, installation_cost: 10.38 MEUR, standing_loss: 195 kW}
      t70: {from: heat_70, installation_cost: 10.72 MEUR, standing_loss: 171 kW, auxiliary: {electricity: 1 %}}
      t60: {from: heat_60, installation_cost: 11.45 MEUR, standing_loss: 151 kW, auxiliary: {electricity: 5 %}}
  mixer: {type: exchanger, from: heat_100, to: [heat_90, heat_80, heat_70, heat_60], existing: unlimited}

  chp: {type: converter, inputs: {gas: 1}, outputs: {electricity: 0.35, heat_100: 0.45}, lifetime: 25 a,
        existing: [{capacity: 5 MW, built: 2008}]}
  gas_boiler: {use: gas_boiler_central, serves: heat_100, existing: [{capacity: 30 MW, built: 2012}]}
  wood_boiler: {use: wood_boiler_central, serves: heat_100}
  heat_pump: {use: heat_pump_groundwater_central, serves: [heat_100, heat_90, heat_80, heat_70, heat_60], max_capacity: 20 MW}
  tank:
    type: layered_storage
    carrier: heat_100
    layers: [80 °C, 100 °C]
    booster: {electricity: 1}
    booster_cost: 8 EUR/kW/a
    standing_loss: 0.03 %/h
    investment_cost: 150 EUR/m3
    lifetime: 40 a
  chiller: {use: compression_chiller}
  pv: {use: pv_roof_large, existing: 1 MW, max_capacity: 15 MW}
constraints:
  climate: {type: limit, indicator: co2, max: {2025: 45 kt/a, 2040: 5 kt/a}}
