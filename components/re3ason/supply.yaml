# Plant and markets of a town in RE³ASON. Costs that grow with a power of the size are replaced by their tangent at a
# stated size.

pv:
  description: Photovoltaics on roofs, per kW of peak power.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), table 10 and eq. 4.12 to 4.17. Assumed: facing
    south.
  price_year: 2015
  type: source
  carrier: electricity
  availability:
    pv: {tilt: 37, azimuth: 180, module: silicon_2010, heating: 0.036 K m2/W, inverter: 2007, losses: 9.5 %}
  investment_cost: 1300 EUR/kW
  fixed_cost: 1 %/a
  lifetime: 25 a

wind_turbine:
  description: Onshore wind turbine, per kW of rated power.
  source: Mainzer (2019) prints no costs. Assumed to equal wind_turbine.
  use: wind_turbine

battery:
  description: Battery in a building, per kWh.
  source: Mainzer (2019) prints no costs. Assumed to equal battery_house.
  use: battery_house

waste_chp:
  description: Waste incinerator of about 5 MW, per kW of electricity.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 18 and 19. Assumed: the size.
  price_year: 2015
  type: converter
  inputs: {waste: 1}
  outputs: {electricity: 0.21, heat: 0.3}
  installation_cost: 3069000 EUR
  investment_cost: 2796 EUR/kW
  fixed_cost: 136 EUR/kW/a
  variable_cost: 43.5 EUR/MWh
  lifetime: 20 a

wood_chp:
  description: Wood-fired plant of about 1 MW, per kW of electricity.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 18 and 20. Assumed: the size.
  price_year: 2015
  type: converter
  inputs: {wood: 1}
  outputs: {electricity: 0.23, heat: 0.64}
  installation_cost: 1505000 EUR
  investment_cost: 1817 EUR/kW
  fixed_cost: 156 EUR/kW/a
  variable_cost: 54.4 EUR/MWh
  lifetime: 20 a

biogas_chp:
  description: >-
    Biogas plant on maize with an engine, per kW of electricity. Substrate counts as the biogas that it yields.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 18 and 21. Assumed: the investment, which is
    not printed.
  price_year: 2015
  type: converter
  inputs: {substrate: 1}
  outputs: {electricity: 0.375, heat: 0.445}
  investment_cost: 4500 EUR/kW
  fixed_cost: 12 %/a
  lifetime: 20 a
  variable_cost: 31.8 EUR/MWh

biogas_upgrading:
  description: Biogas plant on maize that upgrades about 700 m³ an hour, per kW of gas.
  source: >-
    Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 18 and 21. Assumed: the size.
  price_year: 2015
  type: converter
  inputs: {substrate: 10}
  outputs: {gas: 9.97}
  installation_cost: 1433000 EUR
  investment_cost: 1438 EUR/kW
  fixed_cost: 273 EUR/kW/a
  variable_cost: 12.0 EUR/MWh
  lifetime: 20 a

oil_supply:
  description: Market for oil, with transmission and distribution.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 39 and 40.
  price_year: 2015
  type: market
  carrier: oil
  buy_price:
    sum:
      - {2015: 56.89 EUR/MWh, 2020: 67.71 EUR/MWh, 2025: 72.9 EUR/MWh, 2030: 78.1 EUR/MWh}
      - 1 EUR/MWh
  factors:
    primary_energy: 1.1 kWh/kWh

gas_supply:
  description: Market for gas, with transmission and distribution.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 39 and 40.
  price_year: 2015
  type: market
  carrier: gas
  buy_price:
    sum:
      - {2015: 29.67 EUR/MWh, 2020: 34.95 EUR/MWh, 2025: 37.3 EUR/MWh, 2030: 39.65 EUR/MWh}
      - 14 EUR/MWh
  factors:
    primary_energy: 1.1 kWh/kWh

electricity_supply:
  description: Market for electricity, with transmission and distribution.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 39 and 40.
  price_year: 2015
  type: market
  carrier: electricity
  buy_price:
    sum:
      - {2015: 42.18 EUR/MWh, 2020: 49.68 EUR/MWh, 2025: 53.02 EUR/MWh, 2030: 56.36 EUR/MWh}
      - 72.5 EUR/MWh
  factors:
    primary_energy: {2015: 1.38 kWh/kWh, 2020: 0.99 kWh/kWh, 2025: 0.75 kWh/kWh, 2030: 0.5 kWh/kWh}

pellets_supply:
  description: Market for pellets, with transmission and distribution.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 39 and 40.
  price_year: 2015
  type: market
  carrier: pellets
  buy_price:
    sum:
      - {2015: 58.78 EUR/MWh, 2020: 69.23 EUR/MWh, 2025: 73.89 EUR/MWh, 2030: 78.55 EUR/MWh}
      - 1 EUR/MWh
  factors:
    primary_energy: 0.2 kWh/kWh

district_heat_supply:
  description: Market for district heat, with transmission and distribution.
  source: Mainzer, Analyse und Optimierung urbaner Energiesysteme (2019), tables 39 and 40.
  price_year: 2015
  type: market
  carrier: district_heat
  buy_price:
    sum:
      - {2015: 62.98 EUR/MWh, 2020: 74.18 EUR/MWh, 2025: 79.17 EUR/MWh, 2030: 84.16 EUR/MWh}
      - 1 EUR/MWh
  factors:
    primary_energy: 0.7 kWh/kWh
