# Sun, wind, deep heat and waste heat. Land and roofs are free and endless: limit them with `max_capacity` or a `shared`
# constraint. Collectors count 0.7 kW for each m².

pv_roof:
  description: Photovoltaics on the roof of a house, facing south, per kW of peak power.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 22, as 'solar-rooftop residential' in PyPSA's technology-data.
  price_year: 2025
  type: source
  carrier: electricity
  availability: {pv: {tilt: 35, azimuth: 180, heating: 0.036 K m2/W}}
  investment_cost: {2030: 1056 EUR/kW, 2045: 839 EUR/kW}
  fixed_cost: {2030: 1.27 %/a, 2045: 1.39 %/a}
  lifetime: 40 a

pv_roof_large:
  description: Photovoltaics on a large flat roof, facing south, per kW of peak power.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 22, as 'solar-rooftop commercial' in PyPSA's technology-data.
  price_year: 2025
  type: source
  carrier: electricity
  availability: {pv: {tilt: 15, azimuth: 180}}
  investment_cost: {2030: 711 EUR/kW, 2045: 550 EUR/kW}
  fixed_cost: {2030: 1.57 %/a, 2045: 1.77 %/a}
  lifetime: 40 a

pv_field:
  description: Ground-mounted photovoltaics, facing south, per kW of peak power.
  source: Danish Energy Agency, technology catalogues, sheet 22, as 'solar-utility' in PyPSA's technology-data.
  price_year: 2025
  type: source
  carrier: electricity
  availability: {pv: {tilt: 25, azimuth: 180}}
  investment_cost: {2030: 482 EUR/kW, 2045: 386 EUR/kW}
  fixed_cost: {2030: 2.48 %/a, 2045: 2.53 %/a}
  lifetime: 40 a

pv_field_east_west:
  description: Ground-mounted photovoltaics, half facing east and half west, per kW of peak power.
  source: >-
    Assumed: the costs of pv_field.
  use: pv_field
  availability: {sum: [{pv: {tilt: 15, azimuth: 90}}, {pv: {tilt: 15, azimuth: 270}}], scale: 0.5}

wind_turbine:
  description: Onshore wind turbine, per kW of rated power.
  source: Danish Energy Agency, technology catalogues, sheet 20, as 'onwind' in PyPSA's technology-data.
  price_year: 2025
  type: source
  carrier: electricity
  availability: {wind: {turbine: E-141/4200, hub_height: 135 m}}
  investment_cost: {2030: 1383 EUR/kW, 2045: 1296 EUR/kW}
  fixed_cost: {2030: 1.22 %/a, 2045: 1.18 %/a}
  variable_cost: {2030: 1.8 EUR/MWh, 2045: 1.64 EUR/MWh}
  lifetime: 30 a

solar_collector:
  description: Field of flat collectors at a mean of 55 °C, per kW of heat.
  source: >-
    The entry 'central solar thermal' in PyPSA's technology-data. Assumed: the temperature.
  price_year: 2025
  type: source
  carrier: heat
  availability: {collector: {temperature: {mean_temperature: 55 °C}, tilt: 35, azimuth: 180}}
  investment_cost: 267 EUR/kW
  fixed_cost: 1.4 %/a
  lifetime: 20 a

solar_collector_house:
  description: Flat collectors on a house at a mean of 50 °C, per kW of heat.
  source: >-
    The entry 'decentral solar thermal' in PyPSA's technology-data. Assumed: the temperature and the loss terms.
  price_year: 2025
  type: source
  carrier: heat
  availability:
    collector: {temperature: {mean_temperature: 50 °C}, tilt: 40, azimuth: 180, linear_loss: 3.6 W/m2/K, square_loss: 0.014 W/m2/K2}
  investment_cost: 515 EUR/kW
  fixed_cost: 1.3 %/a
  lifetime: 20 a

tube_collector:
  description: Field of evacuated tubes at a mean of 70 °C, per kW of heat.
  source: All values are assumed.
  price_year: 2025
  type: source
  carrier: heat
  availability: {collector: {kind: tube, temperature: {mean_temperature: 70 °C}, tilt: 30, azimuth: 180}}
  investment_cost: 550 EUR/kW
  fixed_cost: 1.4 %/a
  lifetime: 25 a

parabolic_trough:
  description: Field of parabolic troughs at a mean of 150 °C, per kW of heat.
  source: All values are assumed.
  price_year: 2025
  type: source
  carrier: heat
  availability: {trough: {temperature: {mean_temperature: 150 °C}}}
  investment_cost: 650 EUR/kW
  fixed_cost: 2 %/a
  lifetime: 25 a

deep_geothermal:
  description: Hydrothermal wells of 2,000 m, per kW of heat, without the risk of a dry well.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 45.1.b, as 'central geothermal heat source' in PyPSA's
    technology-data. Pumping: Heat2Q, Zwischenbericht 2024-1, table 6. Assumed: that the water is hot enough for the
    network.
  price_year: 2025
  type: converter
  inputs: {electricity: 0.05}
  outputs: {heat: 1}
  investment_cost: {2030: 3563 EUR/kW, 2045: 3383 EUR/kW}
  fixed_cost: {2030: 0.844 %/a, 2045: 0.847 %/a}
  variable_cost: {2030: 6.13 EUR/MWh, 2045: 5.95 EUR/MWh}
  lifetime: 30 a

waste_heat:
  description: Heat exchanger for industrial waste heat that is hot enough for the network, per kW of heat.
  source: All values are assumed.
  price_year: 2025
  required: [max_capacity]
  type: source
  carrier: heat
  investment_cost: 250 EUR/kW
  fixed_cost: 2 %/a
  lifetime: 20 a
