# The technologies of Heat2Q as printed. The report states no price year; 2022 is that of its sources. These entries
# count their own CO2, so put none on their fuels.

pv:
  description: Photovoltaics, per kW of peak power. It counts its own CO2.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, PV. Assumed: the orientation.
  price_year: 2022
  type: source
  carrier: electricity
  availability: {pv: {tilt: 35, azimuth: 180}}
  investment_cost: 1200 EUR/kW
  lifetime: 20 a
  factors: {co2: 40 g/kWh}

gas_boiler_central:
  description: Central gas boiler, per kW of heat. It counts its fuel's CO2.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, B_G_c. Assumed: that its CO2 factor of 246 g/kWh
    refers to the fuel.
  price_year: 2022
  type: converter
  inputs: {gas: 1}
  outputs: {heat: 0.95}
  investment_cost: 107 EUR/kW
  lifetime: 25 a
  factors: {co2: 258.9 g/kWh}

gas_boiler_house:
  description: Gas boiler in a building, per kW of heat. It counts its fuel's CO2.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, B_G_dec. Assumed: that its CO2 factor of 251
    g/kWh refers to the fuel.
  price_year: 2022
  type: converter
  inputs: {gas: 1}
  outputs: {heat: 0.93}
  investment_cost: 318 EUR/kW
  lifetime: 20 a
  factors: {co2: 269.9 g/kWh}

wood_boiler_central:
  description: Central pellet boiler, per kW of heat. It counts its fuel's CO2.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, B_BM_c. Assumed: that its CO2 factor of 55 g/kWh
    refers to the fuel.
  price_year: 2022
  type: converter
  inputs: {wood: 1}
  outputs: {heat: 0.96}
  investment_cost: 586 EUR/kW
  lifetime: 28 a
  factors: {co2: 57.3 g/kWh}

wood_boiler_house:
  description: Wood-chip boiler in a building, per kW of heat. It counts its fuel's CO2.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, B_BM_dec. Assumed: that its CO2 factor of 76
    g/kWh refers to the fuel.
  price_year: 2022
  type: converter
  inputs: {wood: 1}
  outputs: {heat: 0.7}
  investment_cost: 335 EUR/kW
  lifetime: 17.5 a
  factors: {co2: 108.6 g/kWh}

gas_chp:
  description: Central gas cogeneration, per kW of electricity. It counts its fuel's CO2.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, CHP_G_c. Assumed: that its CO2 factor of 253
    g/kWh refers to the fuel, and its cost to electricity.
  price_year: 2022
  type: converter
  inputs: {gas: 1}
  outputs: {electricity: 0.46, heat: 0.46}
  investment_cost: 660 EUR/kW
  lifetime: 15 a
  factors: {co2: 550.0 g/kWh}

wood_chp:
  description: Pellet cogeneration, per kW of electricity. It counts its fuel's CO2.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, CHP_BM_c. Assumed: that its CO2 factor of 65
    g/kWh refers to the fuel, and its cost to electricity.
  price_year: 2022
  type: converter
  inputs: {wood: 1}
  outputs: {electricity: 0.14, heat: 0.82}
  investment_cost: 902 EUR/kW
  lifetime: 28 a
  factors: {co2: 464.3 g/kWh}

heat_pump_house:
  description: Air-to-water heat pump in a building with a constant COP, per kW of heat.
  source: Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, HP_dec.
  price_year: 2022
  type: converter
  inputs: {electricity: 0.33}
  outputs: {heat: 1}
  investment_cost: 700 EUR/kW
  lifetime: 18 a

heat_pump_central:
  description: Air-source heat pump of 5 MW with a constant COP, per kW of heat.
  source: Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, HP_c.
  price_year: 2022
  type: converter
  inputs: {electricity: 0.28}
  outputs: {heat: 1}
  investment_cost: 609 EUR/kW
  lifetime: 15 a

deep_geothermal:
  description: Hydrothermal plant, per kW of heat.
  source: Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, GT.
  price_year: 2022
  type: converter
  inputs: {electricity: 0.05}
  outputs: {heat: 1}
  investment_cost: 1500 EUR/kW
  lifetime: 30 a

seasonal_storage:
  description: Seasonal heat store, per kWh.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 7, thermal_seas. Assumed: that the efficiency is of
    the round trip, and the loss is per hour. Its use of electricity, 0.02, is left out.
  price_year: 2022
  type: storage
  carrier: heat
  charge_rate: 0.1 1/h
  discharge_rate: 0.1 1/h
  charge_efficiency: 0.6
  standing_loss: 0.00833 %/h
  investment_cost: 27.43 EUR/kWh
  lifetime: 30 a

heat_tank:
  description: Buffer tank, per kWh.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 7, thermal_day. Assumed: that the efficiency is of
    the round trip, and the loss is per hour. Its use of electricity, 0.02, is left out.
  price_year: 2022
  type: storage
  carrier: heat
  charge_rate: 0.5 1/h
  discharge_rate: 0.5 1/h
  charge_efficiency: 0.6
  standing_loss: 2.5 %/h
  investment_cost: 22.93 EUR/kWh
  lifetime: 15 a

battery:
  description: Lithium-ion battery, per kWh.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 7, battery. Assumed: that the efficiency is of the
    round trip.
  price_year: 2022
  type: storage
  carrier: electricity
  charge_rate: 1 1/h
  discharge_rate: 1 1/h
  charge_efficiency: 0.85
  investment_cost: 306.95 EUR/kWh
  lifetime: 15 a
