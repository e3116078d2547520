# Three districts, one hourly year, a MILP: each district builds a 60 °C network, a 90 °C network
# or none; wells come in blocks and the pipes between districts have a lump-sum cost.
format: 1
name: Three districts
time: {start: 2025-01-01, step: 1 h, steps: 8760}
economics: {interest_rate: 5 %}
regions: [centre, west, campus]
carriers: [electricity, gas, wood, heat_60, heat_90, heat]
components:
  homes: {type: demand, carrier: heat, energy: {centre: 70 GWh/a, west: 9 GWh/a, campus: 4 GWh/a}, profile: {file: inputs.nc, variable: heat_flats}}
  business: {type: demand, carrier: heat, energy: {centre: 12 GWh/a, west: 22 GWh/a, campus: 60 GWh/a}, profile: {file: inputs.nc, variable: heat_business}}
  power_demand: {type: demand, carrier: electricity, energy: {centre: 25 GWh/a, west: 18 GWh/a, campus: 45 GWh/a}, profile: {file: inputs.nc, variable: power_business}}
  grid:
    type: market
    carrier: electricity
    buy_price: {file: inputs.nc, variable: spot, scale: 1.9}
    sell_price: {file: inputs.nc, variable: spot, scale: 0.5}
    buy_max: 30 MW
    sell_max: 10 MW
    factors: {co2: 150 g/kWh}
  gas_supply: {type: market, carrier: gas, buy_price: 95 EUR/MWh, factors: {co2: 240 g/kWh}}
  wood_supply: {type: market, carrier: wood, buy_price: 48 EUR/MWh, annual_max: 9 GWh/a, factors: {co2: 20 g/kWh}}
  pv: {type: source, carrier: electricity, availability: {file: inputs.nc, variable: pv_south}, investment_cost: 950 EUR/kW, fixed_cost: 1.5 %/a, lifetime: 25 a, max_capacity: 25 MW}
  battery: {type: storage, carrier: electricity, investment_cost: 260 EUR/kWh, lifetime: 15 a, charge_rate: 0.5 1/h, discharge_rate: 0.5 1/h, charge_efficiency: 0.95, discharge_efficiency: 0.95}
  house_heat_pump: {type: converter, inputs: {electricity: 1}, outputs: {heat: {file: inputs.nc, variable: cop_house}}, investment_cost: 1500 EUR/kW, fixed_cost: 1.5 %/a, lifetime: 18 a}
  house_boiler: {type: converter, inputs: {gas: 1}, outputs: {heat: 0.93}, investment_cost: 318 EUR/kW, fixed_cost: 3 %/a, lifetime: 20 a}
  network_60: {type: converter, inputs: {heat_60: 1, electricity: 0.04}, outputs: {heat: 0.97}, investment_cost: 130 EUR/kW, installation_cost: {centre: 21000000 EUR, west: 16000000 EUR, campus: 11450000 EUR}, lifetime: 40 a, max_capacity: 45 MW}
  network_90: {type: converter, inputs: {heat_90: 1, electricity: 0.01}, outputs: {heat: 0.9}, investment_cost: 110 EUR/kW, installation_cost: {centre: 18500000 EUR, west: 14000000 EUR, campus: 9940000 EUR}, lifetime: 40 a, max_capacity: 45 MW}
  well: {type: converter, regions: [centre], inputs: {electricity: 1}, outputs: {heat_90: 20}, investment_cost: 2400 EUR/kW, fixed_cost: 1.5 %/a, lifetime: 30 a, unit_size: 9 MW, max_capacity: 27 MW}
  waste_heat: {type: converter, regions: [campus], inputs: {electricity: 1}, outputs: {heat_60: 5.5}, investment_cost: 520 EUR/kW, installation_cost: 900000 EUR, lifetime: 20 a, max_capacity: 4 MW}
  collector: {type: source, carrier: heat_60, availability: {file: inputs.nc, variable: collector}, investment_cost: 380 EUR/kW, fixed_cost: 1 %/a, lifetime: 25 a, max_capacity: 20 MW}
  heat_pump_60: {type: converter, inputs: {electricity: 1}, outputs: {heat_60: {file: inputs.nc, variable: cop_60}}, investment_cost: 609 EUR/kW, fixed_cost: 1.5 %/a, lifetime: 20 a, unit_size: 2.5 MW, max_capacity: 30 MW}
  wood_boiler: {type: converter, inputs: {wood: 1}, outputs: {heat_90: 0.9}, investment_cost: 586 EUR/kW, installation_cost: 400000 EUR, fixed_cost: 3 %/a, lifetime: 28 a, max_capacity: 15 MW}
  gas_boiler: {type: converter, inputs: {gas: 1}, outputs: {heat_90: 0.95}, investment_cost: 107 EUR/kW, fixed_cost: 2 %/a, lifetime: 25 a}
  chp: {type: converter, inputs: {gas: 1}, outputs: {electricity: 0.44, heat_90: 0.44}, investment_cost: 800 EUR/kW, variable_cost: 8 EUR/MWh, lifetime: 15 a, unit_size: 2 MW, max_capacity: 12 MW}
  exchanger: {type: converter, inputs: {heat_90: 1}, outputs: {heat_60: 0.99}, existing: unlimited}
  tank: {type: storage, carrier: heat_90, investment_cost: 12 EUR/kWh, lifetime: 25 a, charge_rate: 0.25 1/h, discharge_rate: 0.25 1/h, charge_efficiency: 0.99, standing_loss: 0.1 %/h}
  pit: {type: storage, regions: [campus], carrier: heat_60, investment_cost: 0.9 EUR/kWh, installation_cost: 800000 EUR, lifetime: 30 a, max_capacity: 20 GWh, charge_rate: 0.002 1/h, discharge_rate: 0.002 1/h, charge_efficiency: 0.92, standing_loss: 0.008 %/h}
  pipe_west: {type: link, carrier: heat_90, from: centre, to: west, bidirectional: true, efficiency: 0.98, investment_cost: 90 EUR/kW, installation_cost: 3200000 EUR, lifetime: 40 a, max_capacity: 20 MW}
  pipe_campus: {type: link, carrier: heat_90, from: centre, to: campus, bidirectional: true, efficiency: 0.985, investment_cost: 70 EUR/kW, installation_cost: 2300000 EUR, lifetime: 40 a, max_capacity: 20 MW}
constraints:
  one_network: {type: one_of, components: [network_60, network_90]}
  climate: {type: limit, indicator: co2, max: 17000 t/a}
