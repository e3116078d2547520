# Heat pumps and chillers, whose COP follows the weather. They supply their carrier's temperature; the one here holds
# for a carrier that has none. Capacity does not fall in the cold, and sources do not run out: limit them with
# `availability` and `max_capacity`.

heat_pump_central:
  description: Air-source heat pump of some MW that feeds a heat network, per kW of heat.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 40, as 'central air-sourced heat pump' in PyPSA's
    technology-data. COP: Jesper et al. (2021). Assumed: a supply of 60 °C.
  price_year: 2025
  type: converter
  inputs: {electricity: 1}
  outputs:
    heat: {cop_jesper: {source: air, sink: {supply_temperature: 60 °C}}}
  investment_cost: 1144 EUR/kW
  fixed_cost: 0.234 %/a
  variable_cost: {2030: 3.35 EUR/MWh, 2045: 3.25 EUR/MWh}
  lifetime: 25 a

heat_pump_waste_heat_central:
  description: Heat pump on industrial waste heat that feeds a heat network, per kW of heat.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 40, as 'central excess-heat-sourced heat pump' in PyPSA's
    technology-data. COP: Jesper et al. (2021). Assumed: a supply of 60 °C, and a source of 25 °C.
  price_year: 2025
  type: converter
  inputs: {electricity: 1}
  outputs:
    heat: {cop_jesper: {source: 25 °C, sink: {supply_temperature: 60 °C}}}
  investment_cost: 763 EUR/kW
  fixed_cost: 0.35 %/a
  variable_cost: {2030: 2.69 EUR/MWh, 2045: 2.52 EUR/MWh}
  lifetime: 25 a

heat_pump_river_central:
  description: Heat pump on a river or lake that feeds a heat network, per kW of heat.
  source: >-
    COP: Jesper et al. (2021). Assumed: a supply of 60 °C, the source's temperature, and the costs of heat_pump_central.
  use: heat_pump_central
  outputs:
    heat: {cop_jesper: {source: river, sink: {supply_temperature: 60 °C}, approach: 5 K}}

heat_pump_groundwater_central:
  description: Heat pump on groundwater that feeds a heat network, per kW of heat.
  source: >-
    COP: Jesper et al. (2021). Assumed: a supply of 60 °C, the source's temperature, and the costs of heat_pump_central.
  use: heat_pump_central
  outputs:
    heat: {cop_jesper: {source: water, sink: {supply_temperature: 60 °C}, approach: 5 K}}

heat_pump_sewage_central:
  description: Heat pump on treated sewage that feeds a heat network, per kW of heat.
  source: >-
    COP: Jesper et al. (2021). Assumed: a supply of 60 °C, the source's temperature, and the costs of heat_pump_central.
  use: heat_pump_central
  outputs:
    heat: {cop_jesper: {source: {sum: [{ground_temperature: {depth: 2 m}}, 5 °C]}, sink: {supply_temperature: 60 °C}, approach: 5 K}}

heat_pump_borehole_central:
  description: Heat pump on a field of boreholes that feeds a heat network, per kW of heat.
  source: >-
    COP: Jesper et al. (2021). Assumed: a supply of 60 °C, brine 8 K below the ground, and the costs of
    heat_pump_central plus 1,100 EUR/kW for drilling.
  use: heat_pump_central
  outputs:
    heat: {cop_jesper: {source: {ground_temperature: {depth: 50 m}}, sink: {supply_temperature: 60 °C}, approach: 8 K}}
  investment_cost: 2244 EUR/kW

heat_pump_process:
  description: Heat pump for process heat at 120 °C from waste heat at 60 °C, per kW of heat.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 302.a, as 'industrial heat pump medium temperature' in PyPSA's
    technology-data. COP: Jesper et al. (2021). Assumed: both temperatures.
  price_year: 2025
  type: converter
  inputs: {electricity: 1}
  outputs:
    heat: {cop_jesper: {source: 60 °C, sink: {supply_temperature: 120 °C}}}
  investment_cost: {2030: 986 EUR/kW, 2045: 905 EUR/kW}
  fixed_cost: {2030: 0.112 %/a, 2045: 0.106 %/a}
  variable_cost: {2030: 4.05 EUR/MWh, 2045: 4.01 EUR/MWh}
  lifetime: 20 a

heat_pump_house:
  description: Air-to-water heat pump in a building, per kW of heat.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 207.3, as 'decentral air-sourced heat pump' in PyPSA's
    technology-data. COP: Ruhnau et al. (2019), with their factor of 0.85 for the field. Assumed: radiators for 55 °C.
  price_year: 2025
  type: converter
  inputs: {electricity: 1}
  outputs:
    heat:
      cop_ruhnau: {kind: air, sink: {supply_temperature: {heating_curve: 55 °C}}, factor: 0.85}
  investment_cost: {2030: 1135 EUR/kW, 2045: 1045 EUR/kW}
  fixed_cost: {2030: 3 %/a, 2045: 3.1 %/a}
  lifetime: 18 a

heat_pump_collector_house:
  description: Heat pump on a shallow ground collector in a building, per kW of heat.
  source: >-
    Danish Energy Agency, technology catalogues, sheet 207.7, as 'decentral ground-sourced heat pump' in PyPSA's
    technology-data. COP: Ruhnau et al. (2019), with their factor of 0.85 for the field. Assumed: radiators for 55 °C.
  price_year: 2025
  type: converter
  inputs: {electricity: 1}
  outputs:
    heat:
      cop_ruhnau: {kind: ground, sink: {supply_temperature: {heating_curve: 55 °C}}, factor: 0.85, approach: 5 K}
  investment_cost: {2030: 1870 EUR/kW, 2045: 1670 EUR/kW}
  fixed_cost: {2030: 1.82 %/a, 2045: 1.94 %/a}
  lifetime: 20 a

heat_pump_borehole_house:
  description: Heat pump on a borehole in a building, per kW of heat.
  source: >-
    COP: Ruhnau et al. (2019), with their factor of 0.85 for the field. Assumed: radiators for 55 °C, and the costs of
    heat_pump_collector_house plus 500 EUR/kW.
  use: heat_pump_collector_house
  outputs.heat.cop_ruhnau.source: {ground_temperature: {depth: 50 m}}
  investment_cost: {2030: 2370 EUR/kW, 2045: 2170 EUR/kW}

heat_pump_groundwater_house:
  description: Heat pump on two wells in a building, per kW of heat.
  source: >-
    COP: Ruhnau et al. (2019), with their factor of 0.85 for the field. Assumed: radiators for 55 °C, and the costs of
    heat_pump_borehole_house.
  use: heat_pump_borehole_house
  outputs:
    heat:
      cop_ruhnau: {kind: water, sink: {supply_temperature: {heating_curve: 55 °C}}, factor: 0.85, approach: 5 K}

compression_chiller:
  description: Air-cooled chiller that supplies 6 °C, per kW of cold.
  source: All values are assumed.
  price_year: 2025
  type: converter
  inputs: {electricity: 1}
  outputs:
    cold: {cop_chiller: {cold: 6 °C}}
  investment_cost: 350 EUR/kW
  fixed_cost: 3 %/a
  lifetime: 20 a

absorption_chiller:
  description: Single-effect chiller driven by heat of about 85 °C, with its cooling tower, per kW of cold.
  source: All values are assumed.
  price_year: 2025
  type: converter
  inputs: {heat: 1, electricity: 0.035}
  outputs: {cold: 0.7}
  investment_cost: 550 EUR/kW
  fixed_cost: 2 %/a
  lifetime: 25 a
