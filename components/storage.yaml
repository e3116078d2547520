# Stores. Capacity is the energy held.

battery:
  description: Large lithium-ion battery that fills or empties in two hours, with its inverter, per kWh.
  source: >-
    The entries 'battery storage' and 'battery inverter' in PyPSA's technology-data, after the Danish Energy Agency.
    Assumed: one lifetime for both, and the fixed cost.
  price_year: 2025
  type: storage
  carrier: electricity
  investment_cost: {2030: 297 EUR/kWh, 2045: 166 EUR/kWh}
  fixed_cost: 0.5 %/a
  lifetime: 18 a
  charge_rate: 0.5 1/h
  discharge_rate: 0.5 1/h
  charge_efficiency: 0.96
  discharge_efficiency: 0.96

battery_house:
  description: Lithium-ion battery in a building that fills or empties in two hours, with its inverter, per kWh.
  source: >-
    The entries 'home battery storage' and 'home battery inverter' in PyPSA's technology-data, after the Danish Energy
    Agency and the Energy Watch Group. Assumed: one lifetime for both, and the fixed cost.
  price_year: 2025
  type: storage
  carrier: electricity
  investment_cost: {2030: 424 EUR/kWh, 2045: 241 EUR/kWh}
  fixed_cost: 0.5 %/a
  lifetime: 18 a
  charge_rate: 0.5 1/h
  discharge_rate: 0.5 1/h
  charge_efficiency: 0.96
  discharge_efficiency: 0.96

heat_tank:
  description: Steel tank of some thousand m³ of hot water, per kWh.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 141, as 'central water tank storage' in PyPSA's technology-data.
    Assumed: a loss of 1 % by mixing.
  price_year: 2025
  type: storage
  carrier: heat
  charge_rate: 0.0166 1/h
  discharge_rate: 0.0166 1/h
  charge_efficiency: 0.99
  standing_loss: 0.0077 %/h
  investment_cost: 3.82 EUR/kWh
  fixed_cost: 1 %/a
  lifetime: 40 a

heat_tank_house:
  description: Hot-water tank in a building, per kWh.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 142, as 'decentral water tank storage' in PyPSA's
    technology-data. Assumed: a loss of 1 % by mixing.
  price_year: 2025
  type: storage
  carrier: heat
  charge_rate: 6.67 1/h
  discharge_rate: 6.67 1/h
  charge_efficiency: 0.99
  standing_loss: 2.1 %/h
  investment_cost: 528 EUR/kWh
  fixed_cost: 1 %/a
  variable_cost: {2030: 1.29 EUR/MWh, 2045: 1.55 EUR/MWh}
  lifetime: 30 a

pit_storage:
  description: Seasonal hot-water pit of some GWh, per kWh, without land. Small pits cost much more.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 140, as 'central water pit storage' in PyPSA's technology-data.
    Assumed: a loss of 10 % by mixing, and a rate that fills it in two weeks.
  price_year: 2025
  type: storage
  carrier: heat
  charge_rate: 0.003 1/h
  discharge_rate: 0.003 1/h
  charge_efficiency: 0.9
  standing_loss: 0.0078 %/h
  investment_cost: {2030: 1.34 EUR/kWh, 2045: 1.19 EUR/kWh}
  fixed_cost: {2030: 0.235 %/a, 2045: 0.265 %/a}
  lifetime: 30 a

cold_tank:
  description: Tank of chilled water, per kWh.
  source: All values are assumed.
  price_year: 2025
  type: storage
  carrier: cold
  charge_rate: 0.25 1/h
  discharge_rate: 0.25 1/h
  charge_efficiency: 0.98
  standing_loss: 0.05 %/h
  investment_cost: 35 EUR/kWh
  fixed_cost: 1 %/a
  lifetime: 30 a

hydrogen_tank:
  description: Pressure tank with its compressor, per kWh.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 151a, as 'hydrogen storage tank type 1 including compressor' in
    PyPSA's technology-data. Assumed: that compressing takes 10 %, and the rates.
  price_year: 2025
  type: storage
  carrier: hydrogen
  charge_rate: 0.1 1/h
  discharge_rate: 0.1 1/h
  charge_efficiency: 0.9
  investment_cost: {2030: 60 EUR/kWh, 2045: 32.1 EUR/kWh}
  fixed_cost: {2030: 1.11 %/a, 2045: 1.87 %/a}
  lifetime: 30 a
