# One site, four investment years of 8760 hours each, a MILP: ageing plant, falling costs,
# block investments and a shrinking CO2 limit.
format: 1
name: Campus pathway
time: {start: 2025-01-01, step: 1 h, steps: 8760}
years: [2025, 2030, 2035, 2040]
economics: {interest_rate: 4 %}
carriers: [electricity, gas, wood, heat]
components:
  heat_demand: {type: demand, carrier: heat, energy: {2025: 83 GWh/a, 2040: 68 GWh/a}, profile: {file: inputs.nc, variable: heat_business}}
  power_demand: {type: demand, carrier: electricity, energy: {2025: 60 GWh/a, 2040: 78 GWh/a}, profile: {file: inputs.nc, variable: power_business}}
  grid:
    type: market
    carrier: electricity
    buy_price: {file: inputs.nc, variable: spot, scale: {2025: 2.0, 2040: 1.6}}
    sell_price: {file: inputs.nc, variable: spot, scale: 0.5}
    buy_max: 28 MW
    sell_max: 8 MW
    factors: {co2: {2025: 350 g/kWh, 2040: 40 g/kWh}}
  gas_supply: {type: market, carrier: gas, buy_price: {2025: 60 EUR/MWh, 2040: 115 EUR/MWh}, factors: {co2: 240 g/kWh}}
  wood_supply: {type: market, carrier: wood, buy_price: 50 EUR/MWh, annual_max: 12 GWh/a, factors: {co2: 20 g/kWh}}
  pv: {type: source, carrier: electricity, availability: {file: inputs.nc, variable: pv_south}, existing: [{capacity: 800 kW, built: 2012}], investment_cost: {2025: 1000 EUR/kW, 2040: 650 EUR/kW}, lifetime: 25 a, max_capacity: {2025: 8 MW, 2040: 35 MW}}
  turbine: {type: converter, inputs: {gas: 1}, outputs: {electricity: 0.36, heat: 0.48}, existing: [{capacity: 6 MW, built: 2008}], lifetime: 25 a, variable_cost: 6 EUR/MWh}
  gas_boiler: {type: converter, inputs: {gas: 1}, outputs: {heat: 0.93}, existing: [{capacity: 20 MW, built: 2004}, {capacity: 12 MW, built: 2014}], investment_cost: 107 EUR/kW, lifetime: 25 a}
  wood_boiler: {type: converter, inputs: {wood: 1}, outputs: {heat: 0.9}, investment_cost: 586 EUR/kW, installation_cost: 500000 EUR, fixed_cost: 3 %/a, lifetime: 28 a, max_capacity: 10 MW}
  heat_pump: {type: converter, inputs: {electricity: 1}, outputs: {heat: {file: inputs.nc, variable: cop_60}}, investment_cost: {2025: 750 EUR/kW, 2040: 560 EUR/kW}, fixed_cost: 1.5 %/a, lifetime: 20 a, unit_size: 2.5 MW, max_capacity: 30 MW}
  well: {type: converter, inputs: {electricity: 1}, outputs: {heat: 20}, investment_cost: 2900 EUR/kW, fixed_cost: 1.5 %/a, lifetime: 30 a, unit_size: 8 MW, max_capacity: {2025: 0 MW, 2030: 16 MW}}
  tank: {type: storage, carrier: heat, investment_cost: 12 EUR/kWh, lifetime: 25 a, charge_rate: 0.25 1/h, discharge_rate: 0.25 1/h, charge_efficiency: 0.99, standing_loss: 0.1 %/h}
  battery: {type: storage, carrier: electricity, investment_cost: {2025: 320 EUR/kWh, 2040: 150 EUR/kWh}, lifetime: 15 a, charge_rate: 0.5 1/h, discharge_rate: 0.5 1/h, charge_efficiency: 0.95, discharge_efficiency: 0.95}
constraints:
  climate: {type: limit, indicator: co2, max: {2025: 40000 t/a, 2030: 22000 t/a, 2035: 9500 t/a, 2040: 2600 t/a}}
