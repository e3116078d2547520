# Boilers, heat pumps and combined heat and power. No entry carries a CO2 factor: put that on the market
# that sells the fuel, so that it counts once.

gas_boiler_central:
  description: Gas boiler that feeds a heat network, per kW of heat.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, B_G_c: investment cost, efficiency
    and lifetime. Assumed: fixed cost.
  type: converter
  inputs: {gas: 1}
  outputs: {heat: 0.95}
  investment_cost: 107 EUR/kW
  fixed_cost: 2 %/a
  lifetime: 25 a

gas_boiler_house:
  description: Gas boiler in a building, per kW of heat.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, B_G_dec: investment cost, efficiency
    and lifetime. Assumed: fixed cost.
  type: converter
  inputs: {gas: 1}
  outputs: {heat: 0.93}
  investment_cost: 318 EUR/kW
  fixed_cost: 3 %/a
  lifetime: 20 a

wood_boiler_central:
  description: Pellet boiler that feeds a heat network, per kW of heat.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, B_BM_c: investment cost, efficiency
    and lifetime. Assumed: fixed cost.
  type: converter
  inputs: {wood: 1}
  outputs: {heat: 0.96}
  investment_cost: 586 EUR/kW
  fixed_cost: 3 %/a
  lifetime: 28 a

gas_chp:
  description: Central gas-fired combined heat and power, per kW of electricity.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, CHP_G_c: investment cost, both
    efficiencies and lifetime. Assumed: that the cost is per kW of electricity; variable cost, for all maintenance.
  type: converter
  inputs: {gas: 1}
  outputs: {electricity: 0.46, heat: 0.46}
  investment_cost: 660 EUR/kW
  variable_cost: 8 EUR/MWh
  lifetime: 15 a

heat_pump_central:
  description: >-
    Air-source heat pump of about 5 MW that feeds a heat network, per kW of heat. The constant COP flatters it
    in winter and on hot networks: override outputs.heat with a series for your site.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, HP_c: investment cost, lifetime and
    0.28 kWh of electricity per kWh of heat. Assumed: that its inverse is the COP all year; fixed cost.
  type: converter
  inputs: {electricity: 1}
  outputs: {heat: 3.57}
  investment_cost: 609 EUR/kW
  fixed_cost: 1.5 %/a
  lifetime: 15 a

heat_pump_house:
  description: >-
    Air-to-water heat pump in a building, per kW of heat. The constant COP flatters it in winter:
    override outputs.heat with a series for your site.
  source: >-
    Heat2Q, Zwischenbericht 2024-1 (TU München and partners), table 6, HP_dec: investment cost, lifetime and
    0.33 kWh of electricity per kWh of heat. Assumed: that its inverse is the COP all year; fixed cost.
  type: converter
  inputs: {electricity: 1}
  outputs: {heat: 3.03}
  investment_cost: 700 EUR/kW
  fixed_cost: 1.5 %/a
  lifetime: 18 a

heating_rod:
  description: Electric resistance heater, per kW of heat.
  source: All values are assumed.
  type: converter
  inputs: {electricity: 1}
  outputs: {heat: 0.99}
  investment_cost: 80 EUR/kW
  lifetime: 20 a
