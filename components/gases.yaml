# Hydrogen, methane and biogas. Energy is the lower heating value.

electrolysis:
  description: Alkaline electrolyser of 10 MW, per kW of electricity. Its waste heat is not used.
  source: Danish Energy Agency, technology catalogues, sheet 86, as 'electrolysis small' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {electricity: 1}
  outputs: {hydrogen: 0.622}
  rated: electricity
  investment_cost: {2030: 1100 EUR/kW, 2045: 723 EUR/kW}
  fixed_cost: 4 %/a
  lifetime: 25 a

electrolysis_with_heat:
  description: The same electrolyser, with its waste heat fed into a network, per kW of electricity.
  source: Danish Energy Agency, technology catalogues, sheet 86, as 'electrolysis small' in PyPSA's technology-data.
  use: electrolysis
  outputs.heat: 0.223

methanation:
  description: Makes synthetic natural gas, per kW of gas, without the supply of CO2.
  source: The entry 'methanation' in PyPSA's technology-data. It follows Agora Energiewende (2018).
  price_year: 2025
  type: converter
  inputs: {hydrogen: 1.282}
  outputs: {gas: 1}
  investment_cost: {2030: 856 EUR/kW, 2045: 705 EUR/kW}
  fixed_cost: 3 %/a
  lifetime: 20 a

biogas_plant:
  description: Digester, per kW of biogas. Substrate counts as the biogas that it yields.
  source: Danish Energy Agency, technology catalogues, sheet 81, as 'biogas' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {substrate: 1}
  outputs: {biogas: 1}
  investment_cost: {2030: 1201 EUR/kW, 2045: 1125 EUR/kW}
  fixed_cost: 7.78 %/a
  lifetime: 20 a

biogas_upgrading:
  description: Upgrades biogas for the gas grid, per kW of gas.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 82, as 'biogas upgrading' in PyPSA's technology-data. Assumed: a
    slip of 1 %.
  price_year: 2025
  type: converter
  inputs: {biogas: 1}
  outputs: {gas: 0.99}
  investment_cost: {2030: 214 EUR/kW, 2045: 164 EUR/kW}
  fixed_cost: {2030: 17 %/a, 2045: 17.4 %/a}
  variable_cost: {2030: 4.62 EUR/MWh, 2045: 3.63 EUR/MWh}
  lifetime: 20 a
