# Heat and power for an invented village near Potsdam, over one hourly year; prices and limits are assumed.
format: 1
name: Village
time: {start: 2025-01-01, step: 1 h, steps: 8760, holidays: DE-BB}
weather: {latitude: 52.3, longitude: 12.9}  # selects a test reference year
economics: {interest_rate: 5 %}
carriers: [electricity, heat, gas, wood]
components:
  heat_demand: {type: demand, carrier: heat, energy: 9600 MWh/a, profile: {bdew_heat: EFH}}
  power_demand: {type: demand, carrier: electricity, energy: 2400 MWh/a, profile: {bdew_power: H25}}
  grid: {type: market, carrier: electricity, buy_price: 19 ct/kWh, sell_price: 2 ct/kWh, sell_max: 1500 kW,
         factors: {co2: 300 g/kWh}}
  gas_supply: {type: market, carrier: gas, buy_price: 110 EUR/MWh, factors: {co2: 240 g/kWh}}
  wood_supply: {type: market, carrier: wood, buy_price: 55 EUR/MWh, annual_max: 2500 MWh/a, factors: {co2: 20 g/kWh}}
  # The solver picks the capacity of each of these. `quartier components NAME` shows their values.
  pv_south: {use: pv_field, availability: {pv: {tilt: 30, azimuth: 180}}}
  pv_east_west: {use: pv_field_east_west}
  wind: {use: wind_turbine, max_capacity: 1 MW}
  collector: {use: solar_collector}
  gas_boiler: {use: gas_boiler_central}
  wood_boiler: {use: wood_boiler_central}
  chp: {use: gas_chp}
  heat_pump: {use: heat_pump_central}
  heating_rod: {use: heating_rod}
  battery: {use: battery}
  tank: {use: heat_tank}
  pit: {use: pit_storage}
constraints:
  land: {type: shared, use: {pv_south: 9 m2/kW, pv_east_west: 6 m2/kW, collector: 3.5 m2/kW}, max: 4 ha}
  climate: {type: limit, indicator: co2, max: 0 t/a}  # power sold offsets what is bought
scenarios:  # quartier run model.yaml --scenario dear_power
  dear_power: {components.grid.buy_price: 30 ct/kWh}
  hot_network: {components.heat_pump.outputs.heat.cop_jesper.sink: {sliding_temperature: {winter: 80 °C}}}
