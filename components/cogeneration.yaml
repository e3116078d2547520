# Combined heat and power, and fuel cells. Efficiencies refer to the lower heating value.

gas_chp:
  description: Gas turbine that feeds a heat network, per kW of electricity.
  source: Danish Energy Agency, technology catalogues, sheet 04, as 'central gas CHP' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {gas: 1}
  outputs: {electricity: 0.41, heat: 0.41}
  investment_cost: {2030: 748 EUR/kW, 2045: 708 EUR/kW}
  fixed_cost: {2030: 3.32 %/a, 2045: 3.42 %/a}
  variable_cost: {2030: 5.61 EUR/MWh, 2045: 5.41 EUR/MWh}
  lifetime: 25 a

hydrogen_chp:
  description: Hydrogen turbine that feeds a heat network, per kW of electricity.
  source: Assumed to equal gas_chp.
  use: gas_chp
  rename: {gas: hydrogen}

gas_chp_house:
  description: Gas engine in a building, per kW of electricity.
  source: >-
    The entry 'decentral CHP' in PyPSA's technology-data. Efficiencies: the small unit of Mainzer (2019), table 37.
  price_year: 2025
  type: converter
  inputs: {gas: 1}
  outputs: {electricity: 0.25, heat: 0.65}
  investment_cost: 1870 EUR/kW
  fixed_cost: 3 %/a
  lifetime: 25 a

hydrogen_chp_house:
  description: Hydrogen engine in a building, per kW of electricity.
  source: Assumed to equal gas_chp_house.
  use: gas_chp_house
  rename: {gas: hydrogen}

biogas_chp:
  description: Biogas engine, per kW of electricity.
  source: >-
    Efficiencies: Mainzer (2019), table 21. Assumed: costs and lifetime.
  price_year: 2025
  type: converter
  inputs: {biogas: 1}
  outputs: {electricity: 0.375, heat: 0.445}
  investment_cost: 1300 EUR/kW
  fixed_cost: 4 %/a
  lifetime: 20 a

wood_chp:
  description: Large wood-chip plant with flue-gas condensation, per kW of electricity.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 09a, as 'central solid biomass CHP' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {wood: 1}
  outputs: {electricity: 0.27, heat: 0.825}
  investment_cost: {2030: 4474 EUR/kW, 2045: 4280 EUR/kW}
  fixed_cost: {2030: 2.87 %/a, 2045: 2.86 %/a}
  variable_cost: {2030: 6.12 EUR/MWh, 2045: 6.21 EUR/MWh}
  lifetime: 25 a

wood_chp_house:
  description: Wood gasifier with an engine in a large building, per kW of electricity.
  source: All values are assumed.
  price_year: 2025
  type: converter
  inputs: {wood: 1}
  outputs: {electricity: 0.23, heat: 0.55}
  investment_cost: 6000 EUR/kW
  fixed_cost: 6 %/a
  lifetime: 15 a

waste_chp:
  description: Large waste incinerator, per kW of electricity.
  source: Danish Energy Agency, technology catalogues, sheet 08, as 'waste CHP' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {waste: 1}
  outputs: {electricity: 0.208, heat: 0.762}
  investment_cost: {2030: 10834 EUR/kW, 2045: 9790 EUR/kW}
  fixed_cost: {2030: 2.35 %/a, 2045: 2.31 %/a}
  variable_cost: {2030: 35.4 EUR/MWh, 2045: 34.4 EUR/MWh}
  lifetime: 25 a

sludge_chp:
  description: Incinerator for sewage sludge, per kW of electricity.
  source: >-
    Assumed: the costs of waste_chp, and efficiencies that allow for drying.
  use: waste_chp
  inputs: {sludge: 1}
  outputs: {electricity: 0.1, heat: 0.45}

fuel_cell_pem_central:
  description: PEM fuel cell that feeds a heat network, per kW of electricity.
  source: Danish Energy Agency, technology catalogues, sheet 12, as 'fuel cell' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {hydrogen: 1}
  outputs: {electricity: 0.5, heat: 0.4}
  investment_cost: {2030: 1469 EUR/kW, 2045: 1169 EUR/kW}
  fixed_cost: 5 %/a
  lifetime: 10 a

fuel_cell_sofc_central:
  description: Solid-oxide fuel cell that feeds a heat network, per kW of electricity.
  source: All values are assumed.
  price_year: 2025
  type: converter
  inputs: {gas: 1}
  outputs: {electricity: 0.58, heat: 0.32}
  investment_cost: 3500 EUR/kW
  fixed_cost: 5 %/a
  lifetime: 15 a

fuel_cell_pem_house:
  description: PEM fuel cell with a reformer in a building, per kW of heat.
  source: Danish Energy Agency, technology catalogues, sheet 219, as 'micro CHP' in PyPSA's technology-data.
  price_year: 2025
  type: converter
  inputs: {gas: 1}
  outputs: {heat: 0.609, electricity: 0.351}
  investment_cost: {2030: 9899 EUR/kW, 2045: 8249 EUR/kW}
  fixed_cost: {2030: 6.11 %/a, 2045: 6.33 %/a}
  lifetime: 20 a

fuel_cell_sofc_house:
  description: Solid-oxide fuel cell in a building, per kW of electricity.
  source: All values are assumed.
  price_year: 2025
  type: converter
  inputs: {gas: 1}
  outputs: {electricity: 0.55, heat: 0.33}
  investment_cost: 18000 EUR/kW
  fixed_cost: 4 %/a
  lifetime: 15 a
