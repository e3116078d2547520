# One node, one hourly year, a pure LP: power and heat with three kinds of storage.
format: 1
name: Village
time: {start: 2025-01-01, step: 1 h, steps: 8760}
economics: {interest_rate: 5 %}
carriers: [electricity, heat, gas, wood]
components:
  heat_demand: {type: demand, carrier: heat, energy: 9600 MWh/a, profile: {file: inputs.nc, variable: heat_homes}}
  power_demand: {type: demand, carrier: electricity, energy: 2400 MWh/a, profile: {file: inputs.nc, variable: power_homes}}
  grid:
    type: market
    carrier: electricity
    buy_price: {file: inputs.nc, variable: spot, scale: 2}
    sell_price: {file: inputs.nc, variable: spot, scale: 0.5}
    buy_max: 2500 kW
    sell_max: 1500 kW
    factors: {co2: 300 g/kWh}
  gas_supply: {type: market, carrier: gas, buy_price: 110 EUR/MWh, factors: {co2: 240 g/kWh}}
  wood_supply: {type: market, carrier: wood, buy_price: 55 EUR/MWh, annual_max: 2500 MWh/a, factors: {co2: 20 g/kWh}}
  pv_south: {type: source, carrier: electricity, availability: {file: inputs.nc, variable: pv_south}, investment_cost: 900 EUR/kW, fixed_cost: 1.5 %/a, lifetime: 25 a}
  pv_east_west: {type: source, carrier: electricity, availability: {file: inputs.nc, variable: pv_east_west}, investment_cost: 820 EUR/kW, fixed_cost: 1.5 %/a, lifetime: 25 a}
  wind: {type: source, carrier: electricity, availability: {file: inputs.nc, variable: wind}, investment_cost: 1300 EUR/kW, fixed_cost: 2 %/a, lifetime: 25 a, max_capacity: 4 MW}
  collector: {type: source, carrier: heat, availability: {file: inputs.nc, variable: collector}, investment_cost: 380 EUR/kW, fixed_cost: 1 %/a, lifetime: 25 a}
  gas_boiler: {type: converter, inputs: {gas: 1}, outputs: {heat: 0.95}, investment_cost: 107 EUR/kW, fixed_cost: 2 %/a, lifetime: 25 a}
  wood_boiler: {type: converter, inputs: {wood: 1}, outputs: {heat: 0.9}, investment_cost: 586 EUR/kW, fixed_cost: 3 %/a, lifetime: 28 a}
  chp: {type: converter, inputs: {gas: 1}, outputs: {electricity: 0.42, heat: 0.46}, investment_cost: 660 EUR/kW, variable_cost: 8 EUR/MWh, lifetime: 15 a}
  heat_pump: {type: converter, inputs: {electricity: 1}, outputs: {heat: {file: inputs.nc, variable: cop_60}}, investment_cost: 609 EUR/kW, fixed_cost: 1.5 %/a, lifetime: 15 a}
  heating_rod: {type: converter, inputs: {electricity: 1}, outputs: {heat: 0.99}, investment_cost: 80 EUR/kW, lifetime: 20 a}
  battery: {type: storage, carrier: electricity, investment_cost: 307 EUR/kWh, lifetime: 15 a, charge_rate: 1 1/h, discharge_rate: 1 1/h, charge_efficiency: 0.95, discharge_efficiency: 0.95}
  tank: {type: storage, carrier: heat, investment_cost: 23 EUR/kWh, lifetime: 25 a, charge_rate: 0.5 1/h, discharge_rate: 0.5 1/h, charge_efficiency: 0.99, standing_loss: 0.2 %/h}
  pit: {type: storage, carrier: heat, investment_cost: 0.7 EUR/kWh, lifetime: 30 a, charge_rate: 0.003 1/h, discharge_rate: 0.003 1/h, charge_efficiency: 0.9, standing_loss: 0.008 %/h}
constraints:
  land: {type: shared, use: {pv_south: 9 m2/kW, pv_east_west: 6 m2/kW, collector: 3.5 m2/kW}, max: 40000 m2}
  climate: {type: limit, indicator: co2, max: 500 t/a}
