# The measures of UrbanReNet, with its period of 25 years as their lifetime. The price year is that of the report.

refurbishment:
  description: Insulation, as heat saved, per kW at the peak. Give the load's shape, the most saved, and the cost.
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), tables 2, 10 and 11. It prints no cost.
  price_year: 2011
  required: [availability, max_capacity, investment_cost]
  type: source
  carrier: heat
  curtailable: false
  lifetime: 25 a

biowaste:
  description: Gas from organic waste, per kW of gas. Give the most that there is, and the cost.
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), table 2. It prints no figures.
  price_year: 2011
  required: [max_capacity, investment_cost]
  type: source
  carrier: gas
  lifetime: 25 a

pv:
  description: Photovoltaics at 2,000 EUR/m² and 13 %, per kW of peak power; table 13 counts per kW of mean power.
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), table 13 and section 4.2.
  price_year: 2011
  type: source
  carrier: electricity
  availability: {pv: {tilt: 0, losses: 0}}
  investment_cost: 15385 EUR/kW
  lifetime: 25 a

solar_collector:
  description: Collectors at 1,150 EUR/m² and 74 %, per kW at 0.7 kW/m²; table 13 counts per kW of mean power.
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), table 13 and section 4.2.
  price_year: 2011
  type: source
  carrier: heat
  availability: {collector: {temperature: 50 °C, tilt: 0, efficiency: 0.74, linear_loss: 0, square_loss: 0}}
  investment_cost: 1643 EUR/kW
  lifetime: 25 a

ground_collector:
  description: Ground collector with a heat pump, per kW of heat.
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), table 13.
  price_year: 2011
  type: converter
  inputs: {electricity: 0.28}
  outputs: {heat: 1}
  investment_cost: 27500 EUR/kW
  lifetime: 25 a

micro_chp:
  description: Micro cogeneration, per kW of electricity. The printed 3,100 EUR are per kW of heat (eq. 7).
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), table 13.
  price_year: 2011
  type: converter
  inputs: {gas: 1}
  outputs: {electricity: 0.2, heat: 0.60606}
  investment_cost: 9394 EUR/kW
  lifetime: 25 a

chp:
  description: Cogeneration of 1 to 2 MW for a hectare, per kW of electricity, at its efficiency of full load.
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), tables 13 and 14.
  price_year: 2011
  type: converter
  inputs: {gas: 1}
  outputs: {electricity: 0.3, heat: 0.5}
  investment_cost: 416.67 EUR/kW  # 250 per kW of heat (eq. 7)
  min_size: 1 MW
  max_capacity: 2 MW
  min_load: 60 %
  lifetime: 25 a

boiler:
  description: Gas boiler, per kW of heat.
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), table 13.
  price_year: 2011
  type: converter
  inputs: {gas: 1}
  outputs: {heat: 0.85}
  investment_cost: 200 EUR/kW
  lifetime: 25 a

heat_network:
  description: The network within one hectare, which brings district heat to its buildings.
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), table 13.
  price_year: 2011
  type: converter
  inputs: {district_heat: 1}
  outputs: {heat: 1}
  installation_cost: 10 MEUR
  lifetime: 25 a

heat_pipe:
  description: 100 m of heat pipe between two sections, at 700 EUR/m.
  source: >-
    Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), table 15. Assumed: the length.
  price_year: 2011
  type: link
  carrier: district_heat
  bidirectional: true
  installation_cost: 70000 EUR
  lifetime: 25 a

electricity_supply:
  description: Market for electricity.
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), table 15.
  price_year: 2011
  type: market
  carrier: electricity
  buy_price: 220 EUR/MWh

gas_supply:
  description: Market for gas.
  source: Mahlke and Zelmer, UrbanReNet, Mathematische Modellierung (2011), table 15.
  price_year: 2011
  type: market
  carrier: gas
  buy_price: 65 EUR/MWh
