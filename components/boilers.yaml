# Boilers. Efficiencies refer to the lower heating value. No entry counts CO2: put that on the market that sells the
# fuel. Synthetic or bio methane burns in the gas entries; give it a carrier of its own with `rename`.

gas_boiler_central:
  description: Condensing gas boiler that feeds a heat network, per kW of heat.
  source: Danish Energy Agency, technology catalogues, sheet 44, as 'central gas boiler' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {gas: 1}
  outputs: {heat: 1.04}
  investment_cost: 66.8 EUR/kW
  fixed_cost: {2030: 3.8 %/a, 2045: 3.5 %/a}
  variable_cost: 1.34 EUR/MWh
  lifetime: 25 a

gas_boiler_house:
  description: Condensing gas boiler in a building, per kW of heat, without a gas connection.
  source: Danish Energy Agency, technology catalogues, sheet 202, as 'decentral gas boiler' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {gas: 1}
  outputs: {heat: 0.98}
  investment_cost: {2030: 396 EUR/kW, 2045: 368 EUR/kW}
  fixed_cost: {2030: 6.69 %/a, 2045: 6.72 %/a}
  lifetime: 20 a

hydrogen_boiler_central:
  description: Hydrogen boiler that feeds a heat network, per kW of heat.
  source: Assumed to equal gas_boiler_central.
  use: gas_boiler_central
  rename: {gas: hydrogen}

hydrogen_boiler_house:
  description: Hydrogen boiler in a building, per kW of heat.
  source: Assumed to equal gas_boiler_house.
  use: gas_boiler_house
  rename: {gas: hydrogen}

oil_boiler_house:
  description: Oil boiler in a building, per kW of heat.
  source: The entry 'decentral oil boiler' in PyPSA's technology-data. It follows Palzer (2016).
  price_year: 2025
  type: converter
  inputs: {oil: 1}
  outputs: {heat: 0.9}
  investment_cost: 208 EUR/kW
  fixed_cost: 2 %/a
  lifetime: 20 a

wood_boiler_central:
  description: Wood-chip boiler with flue-gas condensation that feeds a heat network, per kW of heat.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 09c, as 'biomass HOP' in PyPSA's technology-data. Assumed: that
    these figures for straw hold for wood chips.
  price_year: 2025
  type: converter
  inputs: {wood: 1}
  outputs: {heat: 1.03}
  investment_cost: {2030: 1112 EUR/kW, 2045: 1033 EUR/kW}
  fixed_cost: {2030: 5.75 %/a, 2045: 5.71 %/a}
  variable_cost: {2030: 3.72 EUR/MWh, 2045: 4.05 EUR/MWh}
  lifetime: 25 a

pellet_boiler_house:
  description: Pellet boiler in a building, per kW of heat.
  source: Danish Energy Agency, technology catalogues, sheet 204, as 'biomass boiler' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {pellets: 1}
  outputs: {heat: 0.86}
  investment_cost: {2030: 867 EUR/kW, 2045: 805 EUR/kW}
  fixed_cost: {2030: 7.49 %/a, 2045: 7.53 %/a}
  lifetime: 20 a

log_boiler_house:
  description: Boiler for logs in a building, per kW of heat.
  source: >-
    Assumed: the costs of pellet_boiler_house, and the efficiency.
  use: pellet_boiler_house
  inputs: {wood: 1}
  outputs: {heat: 0.8}

heating_rod:
  description: Electric boiler that feeds a heat network, per kW of heat.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 41, as 'central resistive heater' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {electricity: 1}
  outputs: {heat: 0.99}
  investment_cost: 80.1 EUR/kW
  fixed_cost: {2030: 1.7 %/a, 2045: 1.57 %/a}
  variable_cost: 1.34 EUR/MWh
  lifetime: 20 a

heating_rod_house:
  description: Electric heater in a building, per kW of heat.
  source: The entry 'decentral resistive heater' in PyPSA's technology-data. It follows Schaber (2013).
  price_year: 2025
  type: converter
  inputs: {electricity: 1}
  outputs: {heat: 0.9}
  investment_cost: 134 EUR/kW
  fixed_cost: 2 %/a
  lifetime: 20 a
